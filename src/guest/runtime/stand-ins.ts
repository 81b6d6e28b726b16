import { getOrCreate } from '../../collections.js';
import type { Fault, Use } from '../../protocol/guest.js';
import type { Realm } from '../../values/realm.js';
import { isCallback } from './callbacks.js';

export interface StandInScene {
  realm: Realm;
  /** Who is running: a probe or the setup file, which may reach into a stand-in to fake a part of it, or tested code. */
  user(): 'probe' | 'loading' | 'call';
  /** How the probe can name a value. */
  locate(value: unknown): Pick<Use, 'home' | 'variable'>;
  notice(fault: Fault): void;
  raise(fault: Fault): never;
}

/** Code that follows `next` or `parent` for as long as there is one would never stop. */
const LONGEST_PATH = 6;

/** A value that was never made, or a property of one. */
class Absence {
  readonly proxy: object;
  /** Whether a probe has faked it, or anything in it. */
  isFaked = false;
  replacement: ((...args: unknown[]) => unknown) | undefined;
  readonly fakes = new Map<PropertyKey, unknown>();
  readonly parts = new Map<string, Absence>();

  constructor(
    readonly fault: Fault,
    makeProxy: (absence: Absence) => object,
    readonly holder?: Absence,
    readonly path: string[] = [],
  ) {
    this.proxy = makeProxy(this);
  }

  get root(): Absence {
    return this.holder?.root ?? this;
  }

  markFaked(): true {
    this.holder?.markFaked();
    this.isFaked = true;
    return true;
  }
}

/** Values that stand where a skipped statement would have put one. Using one is a problem, unless that part was faked. */
export class StandIns {
  /** Whether any exists. Most runtimes have none, and skip the look-ups. */
  private any = false;
  private readonly absences = new WeakMap<object, Absence>();
  /** The part that tested code has just read. What it does with that next makes the same problem more exact. */
  private lastRead: { part: Absence; fault: Fault } | undefined;

  constructor(private readonly scene: StandInScene) {}

  create(fault: Fault): object {
    return new Absence(fault, this.proxyFor).proxy;
  }

  behind(value: unknown): Fault | undefined {
    return this.absenceOf(value)?.fault;
  }

  /** The same, but nothing for one that the probe has faked a part of, which is as good as there. */
  lacking(value: unknown): Fault | undefined {
    const absence = this.absenceOf(value);
    return absence && !absence.isFaked ? this.faultOf(absence) : undefined;
  }

  /** Has calls of a stand-in go to `replacement`. Tells whether `value` is one. */
  redirect(value: unknown, replacement: (...args: unknown[]) => unknown): boolean {
    const absence = this.absenceOf(value);
    if (absence) absence.replacement = replacement;
    return absence?.markFaked() ?? false;
  }

  private absenceOf(value: unknown): Absence | undefined {
    return this.any && typeof value === 'function' ? this.absences.get(value) : undefined;
  }

  /** `args` are given for a call. */
  private faultOf(absence: Absence, args?: unknown[]): Fault {
    const { fault, path, root } = absence;
    if (fault.kind !== 'skipped' || this.scene.user() === 'loading') return fault;
    const goesOn = this.lastRead && [absence, absence.holder].includes(this.lastRead.part);
    const use = { ...this.scene.locate(root.proxy), path, isCall: !!args, callsBack: isCallback(args?.at(-1)) };
    return Object.assign(goesOn ? (this.lastRead?.fault as Fault) : { ...fault }, { use });
  }

  private read(absence: Absence, key: PropertyKey): unknown {
    const { scene } = this;
    if (absence.fakes.has(key)) return absence.fakes.get(key);
    if (key === 'then' && absence.isFaked) return undefined;
    const isPart = typeof key === 'string' && key !== 'then' && absence.path.length < LONGEST_PATH;
    if (!isPart) return scene.raise(this.faultOf(absence));
    const make = (): Absence => new Absence(absence.fault, this.proxyFor, absence, [...absence.path, key]);
    const part = getOrCreate(absence.parts, key, make);
    if (part.isFaked || scene.user() === 'probe') return part.proxy;
    if (scene.user() === 'loading') return scene.raise(absence.fault);
    this.lastRead = { part, fault: this.faultOf(part) };
    scene.notice(this.lastRead.fault);
    return part.proxy;
  }

  private readonly proxyFor = (absence: Absence): object => {
    const refuse = (args?: unknown[]): never => this.scene.raise(this.faultOf(absence, args));
    const write = (key: PropertyKey, value: unknown): boolean =>
      this.scene.user() === 'probe' ? absence.fakes.set(key, value) && absence.markFaked() : refuse();
    const traps: ProxyHandler<() => void> = {
      get: (_, key) => this.read(absence, key),
      set: (_, key, value) => write(key, value),
      defineProperty: (_, key, { value }) => write(key, value),
      has: (_, key) => absence.fakes.has(key) || refuse(),
      apply: (_, self, args) => (absence.replacement ? Reflect.apply(absence.replacement, self, args) : refuse(args)),
      construct: (_, args) => (absence.replacement ? Object(absence.replacement(...args)) : refuse([])),
    };
    // A bound function can be called and constructed, and has no property that a trap would have to be true to.
    const target = Object.defineProperty(class {}.bind(null), 'name', { value: '(skipped)' }) as never;
    const proxy = new Proxy(
      target,
      new Proxy(traps, { get: (_, trap) => Reflect.get(traps, trap) ?? (() => refuse()) }),
    );
    this.scene.realm.proxies.set(proxy, target);
    this.absences.set(proxy, absence);
    this.any = true;
    return proxy;
  };
}
