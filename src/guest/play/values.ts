// The real values behind a history's terms, and the operations of its steps.

import { getOrCreate } from '../../collections.js';
import type { Fault } from '../../protocol/guest.js';
import {
  asToken,
  type History,
  type Key,
  type Reference,
  type Step,
  type Term,
  type Token,
  tokensUnder,
} from '../../steps/history.js';
import { Decoder } from '../../values/decode.js';
import { fromTagged } from '../../values/value.js';
import type { Loader } from '../modules/loader.js';
import { lookUp } from '../modules/lookup.js';
import { NOT_EXPORTED } from '../modules/module.js';
import { setGlobals } from '../replay/prepare.js';
import type { Steps } from '../runtime/runtime.js';

type Holder = Record<PropertyKey, unknown>;
type Callable = (...args: unknown[]) => unknown;

/** An iterator that has more is taken for an endless one. */
const MOST_DRAINED = 1000;

const propertyKey = (key: Key): PropertyKey => (typeof key === 'string' ? key : Reflect.get(Symbol, key.symbol));

export class Values {
  private readonly made = new Map<number, unknown>();
  private readonly stubs = new Map<number, unknown>();

  constructor(
    private readonly loader: Loader,
    private readonly makeStub: (id: number) => unknown,
  ) {}

  /** Sets the history's globals, and loads the files that it uses. */
  *load({ steps, globals }: History): Steps<Fault | undefined> {
    const { loader } = this;
    if (globals) setGlobals(loader.runtime, globals);
    const files = new Set(steps.flatMap(tokensUnder).flatMap((token) => ('file' in token ? token.file : [])));
    for (const file of files) {
      const module = this.moduleOf(file);
      const fault = module.state === 'done' && !module.failure ? undefined : yield* loader.runtime.loaded(module);
      if (fault) return fault;
    }
    return undefined;
  }

  bind(id: number, value: unknown): void {
    this.made.set(id, value);
  }

  madeBy(id: number): unknown {
    return this.made.get(id);
  }

  /**
   * Builds the real value. Parts that are shared within one term stay shared, so a call's arguments are built as one
   * list.
   */
  of(term: Term): unknown {
    const token = (tagged: Parameters<typeof fromTagged>[0]): { value: unknown } | undefined => {
      const found = asToken(fromTagged(tagged));
      return found && { value: this.valueOf(found) };
    };
    return new Decoder(this.loader.runtime.realm, { token }).decode(term);
  }

  /** Fills `args` with the real arguments. */
  perform({ op, target, self, args: terms }: Step, args: unknown[]): unknown {
    const { realm } = this.loader.runtime;
    const [holder, key] = target ? this.locate(target) : [];
    const read = (): unknown => (key === undefined ? holder : (holder as Holder)[key]);
    const all = Array.from(this.of(self === undefined ? terms : [self, ...terms]) as unknown[]);
    const receiver = self !== undefined ? all.shift() : key === undefined ? undefined : holder;
    args.push(...all);
    const callee = (): Callable => {
      const found = read();
      // `Reflect.apply` would throw a TypeError of jinsta's own context, which is taken for a bug in jinsta.
      if (typeof found !== 'function') throw realm.error(`${String(key ?? 'It')} is not a function`, 'TypeError');
      return found as Callable;
    };
    switch (op) {
      case 'call':
        return Reflect.apply(callee(), receiver, args);
      case 'new':
        return Reflect.construct(callee(), args);
      case 'set':
        (holder as Holder)[key as PropertyKey] = args[0];
        return undefined;
      case 'drain':
        return realm.array(drained(read() as Iterable<unknown>));
      case 'value':
        return args[0];
      default:
        return read();
    }
  }

  private moduleOf(file: string): ReturnType<Loader['open']> {
    return file.startsWith('node:') ? this.loader.find('', file, 'import') : this.loader.open(file);
  }

  private valueOf(token: Token): unknown {
    if (token.$ === 'stub') return getOrCreate(this.stubs, token.id, () => this.makeStub(token.id));
    if (token.$ === 'builtin')
      return token.name.split('.').reduce((holder, key) => holder[key] as Holder, this.loader.runtime.realm.global);
    const [holder, key] = this.locate(token);
    return key === undefined ? holder : (holder as Holder)[key];
  }

  /** What holds the value and its key there, or else the value itself. */
  private locate(reference: Reference): [holder: unknown, key?: PropertyKey] {
    const [root, keys] = this.rootOf(reference);
    const last = keys.at(-1);
    const holding = (holder: unknown, key: PropertyKey | undefined): unknown => {
      if (holder != null || key === undefined) return holder;
      throw this.loader.runtime.realm.error(
        `Cannot read properties of ${holder} (reading '${String(key)}')`,
        'TypeError',
      );
    };
    const holder = keys.slice(0, -1).reduce((each, key) => (holding(each, key) as Holder)[key], root);
    return [holding(holder, last), last];
  }

  private rootOf(reference: Reference): [unknown, PropertyKey[]] {
    const { loader } = this;
    const keys = reference.path.map(propertyKey);
    if (reference.$ === 'made') return [this.made.get(reference.id), keys];
    if (reference.$ === 'internal') return [lookUp(loader, loader.open(reference.file), reference.fn)?.fn, keys];
    const exported = this.moduleOf(reference.file).read(String(keys[0]), false);
    return [exported === NOT_EXPORTED ? undefined : loader.runtime.faults.use(exported), keys.slice(1)];
  }
}

function drained(iterable: Iterable<unknown>): unknown[] {
  const items: unknown[] = [];
  for (const item of iterable) if (items.push(item) > MOST_DRAINED) throw new RangeError('The iterator has no end');
  return items;
}
