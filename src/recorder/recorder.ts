import type { Fault } from '../protocol/guest.js';
import type { CallKind } from '../values/call.js';
import type { Format } from '../values/format.js';
import { labelOf } from '../values/function-path.js';
import { isDraft } from '../values/views/immer.js';
import type { CallLog } from './call-log.js';
import { CallStack } from './call-stack.js';
import { EffectWatch } from './effect-watch.js';
import type { Frame, Recording, Site } from './frame.js';
import type { RecorderHost } from './host.js';
import { Observation } from './observation.js';
import { followPromise } from './promises.js';

/** A function's hook calls `enter` when the gate's level is above the function's own quietness, 0 or 1. */
const GATE = { closed: 0, open: 1, wide: 2 } as const;

/** The quietness of a function that is never recorded. */
export const NEVER_HEARD = GATE.wide;
/** What a hook throws when it is only asked which function it belongs to. */
const IDENTIFIED: unique symbol = Symbol('identified');

const TRAP = /^(apply|construct|(define|delete)Property|[gs]et(PrototypeOf)?|getOwnPropertyDescriptor|has|ownKeys)$/;

/** One probe, or one call that is made alone. */
export interface Session {
  file: string;
  format: Format;
  /** Absent when no call is to be recorded. */
  log?: CallLog;
  /** For a call made alone: its function's key, until it has begun. It is the one call that no saved result answers. */
  root?: string;
  /** For a call made alone: where its printing goes. */
  effects?: EffectWatch;
  /** Hears of each function that is called from a probe's frame. */
  onCall?: (site: Site) => void;
  /** Hears of each direct call. It gives a fault for one that is not to run. */
  onDirect?: (position: number) => Fault | undefined;
}

/** A call as its hook sees it. */
interface Entry {
  site: Site;
  self: unknown;
  args: unknown[];
  constructs: boolean;
}

const isInProbe = (frame: Frame | undefined): boolean => frame !== undefined && frame.site.origin !== 'project';

/** Decides which of a probe's calls are recorded. */
export class Recorder extends CallStack {
  /** The function keys of all that has run in this runtime, loading aside. */
  readonly reached = new Set<string>();
  /** Faults that happened outside any recorded call. */
  readonly faults: Fault[] = [];
  readonly open = new Set<Recording>();
  /** The probe's direct calls, in the order of their start. `null` stands for one that is not to be recorded. */
  readonly directs: (Observation | null)[] = [];
  /** What direct calls threw or rejected with. */
  readonly thrown = new Set<unknown>();
  /** The functions that direct calls gave back. */
  readonly returned = new WeakSet<object>();
  /** The probe's last call had this many arguments, the last of them `undefined`. */
  paddedArguments = 0;
  /** While a module loads, nothing is recorded, printed or blamed on a call. */
  loading = true;
  session: Session | undefined;
  private dependencies = 0;
  private identifying: { site?: Site } | undefined;
  private readonly openDirects = new Map<number, Recording>();
  /** The sites that are quiet only until another recording begins, which must hear of their use of module state. */
  private readonly resting = new Set<Site>();

  constructor(readonly host: RecorderHost) {
    super();
  }

  begin(session: Session | undefined): void {
    this.session = session;
    this.faults.length = 0;
    this.switchTo(undefined);
  }

  /** Lets go of what was recorded. V8 keeps a module's functions, and so their recorder, for long after they have run. */
  finish(): void {
    this.session = undefined;
    this.directs.length = 0;
    this.switchTo(undefined);
  }

  /** For when their modules are given up, which they would keep alive. */
  forgetSites(): void {
    this.resting.clear();
  }

  whileLoading<T>(work: () => T): T {
    const { loading, current } = this;
    this.loading = true;
    this.switchTo(undefined);
    try {
      return work();
    } finally {
      this.loading = loading;
      this.switchTo(current);
    }
  }

  override switchTo(frame: Frame | undefined): void {
    this.current = frame;
    if (!this.session || this.loading) this.gate.level = GATE.closed;
    else this.gate.level = isInProbe(frame) ? GATE.wide : GATE.open;
    this.host.nowRunning(frame ? frame.direct : -1);
  }

  /** Marks the calls that are open now as ones that need their case. */
  noteDependency(): void {
    this.dependencies++;
  }

  /** Where the running code's printing is recorded, if anywhere. What the probe itself prints is not. */
  printingTo(): EffectWatch | undefined {
    const { session } = this;
    if (!session || this.loading || isInProbe(this.current)) return undefined;
    const watch = session.effects ?? this.runningDirect()?.effects ?? session.log?.afterwards;
    return watch?.wantsText ? watch : undefined;
  }

  noteExitCode(code: number): void {
    const effects =
      this.loading || isInProbe(this.current) ? undefined : (this.session?.effects ?? this.runningDirect()?.effects);
    if (effects) effects.exitCode = code;
  }

  notice(fault: Fault): void {
    if (!this.session || this.loading) return;
    const chain: Recording[] = [];
    let frame = this.current;
    for (; frame && frame.site.origin !== 'probe'; frame = frame.parent) {
      if (frame.recording?.observation.open) chain.push(frame.recording);
    }
    // From a timer or a promise there is no line back to the probe, and any open call may be the one.
    const touched = frame ? chain : [...this.open];
    for (const { observation } of touched) observation.fault ??= fault;
    if (!touched.some(({ kind }) => kind === 'direct')) this.faults.push(fault);
  }

  /** The site of a hooked function. It is called, and its hook stops it before anything else runs. */
  identify(fn: () => unknown): Site | undefined {
    const asked: { site?: Site } = {};
    const ignore = (): void => {};
    this.identifying = asked;
    this.gate.level = GATE.wide;
    try {
      followPromise(this.host.realm, fn(), ignore, ignore);
    } catch {
      // Either the hook's own throw, or a function that has no hook at its start.
    } finally {
      this.identifying = undefined;
      this.switchTo(this.current);
    }
    return asked.site;
  }

  enter(site: Site, given: unknown, list: ArrayLike<unknown>, newTarget: unknown): Frame | undefined {
    const { session } = this;
    if (this.identifying) {
      this.identifying.site ??= site;
      throw IDENTIFIED;
    }
    if (!session) return undefined;
    this.reached.add(site.key);
    const byProbe = isInProbe(this.current);
    if (byProbe) session.onCall?.(site);
    const isRoot = session.root === site.key;
    if (isRoot) session.root = undefined;
    const self = newTarget || this.host.isNoReceiver(given) ? undefined : given;
    const entry: Entry = { site, self, args: this.argumentsOf(site, list, byProbe), constructs: !!newTarget };
    const frame = this.frame(site, byProbe, newTarget ? given : undefined);
    if (site.replacement) frame.fake = () => Reflect.apply(site.replacement as () => unknown, given, entry.args);
    else if (!byProbe && !isRoot) frame.fake = this.savedResultFor(entry, session);

    const isWatched =
      !!session.log && site.origin !== 'probe' && !isRoot && this.record(frame, session, session.log, entry);
    if (site.replacement || site.origin === 'inProbe' || site.info.stateful) this.dependencies++;
    if (site.info.variables && !session.log?.options.evidence) this.watchVariables(site, frame.recording);

    const countsDepth = !!session.log && !!this.host.depth;
    const isFollowed = isWatched || frame.fake || site.lacks || site.origin !== 'project';
    if (!isFollowed && !byProbe && !countsDepth) return this.rest(site);
    this.run(frame);
    if (site.lacks && !frame.fake) this.notice(site.lacks);
    return frame;
  }

  /** Has a hook stay silent, since its function's calls are of no interest. */
  private rest(site: Site): undefined {
    if (this.host.takesSavedResult(site, '')) return;
    if (site.info.variables || site.info.stateful) this.resting.add(site);
    site.quieten(true);
  }

  /** A promise's callback has no line back to its direct call, but where only one is open, that is the one. */
  private runningDirect(): Recording | undefined {
    const position = this.current?.direct ?? -1;
    if (position >= 0) return this.openDirects.get(position);
    return this.openDirects.size === 1 && !isInProbe(this.current) ? this.openDirects.values().next().value : undefined;
  }

  private watchVariables({ info, variable }: Site, own: Recording | undefined): void {
    const effects = own?.effects ?? this.runningDirect()?.effects;
    if (!effects || !variable) return;
    this.host.uncounted(() => {
      for (const found of (info.variables ?? []).map(variable)) if (found) effects.watch(found);
    });
  }

  private savedResultFor({ site, self, args, constructs }: Entry, session: Session): Frame['fake'] {
    if (constructs || !this.host.takesSavedResult(site, this.current?.site.file ?? session.file)) return undefined;
    return this.host.savedResult(site, self, args, session.format);
  }

  private argumentsOf({ info }: Site, list: ArrayLike<unknown>, byProbe: boolean): unknown[] {
    const args: unknown[] = [];
    for (let i = 0; i < list.length; i++) args.push(list[i]);
    const given = byProbe ? this.paddedArguments : 0;
    this.paddedArguments = 0;
    if (args.length <= (info.arrowParams ?? -1)) while (args.length > given && args.at(-1) === undefined) args.pop();
    return args;
  }

  private kindOf({ site: { origin, info, isStep }, self, args }: Entry, format: Format): CallKind {
    const { current: caller } = this;
    if (!caller || !isInProbe(caller)) return origin === 'inProbe' ? 'callback' : 'inner';
    if (origin !== 'project') return 'direct';
    if (this.session?.log?.options.evidence) return isStep ? 'direct' : 'inner';
    // A fake that calls the continuation it was handed is only giving control back to the project.
    const continues = caller.depth > 0 && !info.named;
    const { proxyParts } = this.host.realm;
    const isTrap =
      format.trimsInputs &&
      proxyParts.has(args[0] as object) &&
      (proxyParts.has(self as object) || TRAP.test(labelOf(info.fn)));
    return continues || isTrap || this.host.isCalledByComponent() ? 'inner' : 'direct';
  }

  /** The inputs without those that the function can't see, which any refactor of its caller may change. */
  private visibleInputs({ site, self, args }: Entry, kind: CallKind, byPackage: boolean): Pick<Entry, 'self' | 'args'> {
    const isStub = kind === 'callback' && !!this.session?.log?.options.evidence;
    const dropsArguments = (kind === 'inner' || byPackage || isStub) && !site.replacement;
    const dropsThis = kind === 'callback' && site.info.ignoresThis;
    return { self: dropsThis ? undefined : self, args: dropsArguments ? args.slice(0, site.info.sees) : args };
  }

  /** Begins the call's recording, if it is to have one. Tells whether its function's calls are still of interest. */
  private record(frame: Frame, session: Session, log: CallLog, entry: Entry): boolean {
    const { site, constructs } = entry;
    const { format } = session;
    const kind = this.kindOf(entry, format);
    const isTooDeep = frame.depth > (this.host.depth ?? frame.depth);
    if (kind === 'inner' && (!site.info.named || isTooDeep || this.host.depth === 0)) return false;
    if (site.info.directive === 'ignore') {
      if (kind === 'direct') this.directs.push(null);
      return false;
    }
    const at = log.nextPosition(kind);
    const limits = log.admit(site, kind, !!frame.fake);
    if (!limits) return false;
    const watchesEffects = format.recordsEffects && kind === 'direct' && site.origin === 'project';
    const byPackage = watchesEffects && !site.isStep && this.host.isCalledByPackage();
    const { self, args } = format.trimsInputs ? this.visibleInputs(entry, kind, byPackage) : entry;
    if (kind === 'direct') log.options.evidence?.handedIn.note(args);
    const observation = new Observation(this.host, limits, self, args);
    for (let above = frame.parent; above && !above.recording?.callees.has(site.key); above = above.parent)
      above.recording?.callees.add(site.key);
    // An open async call also keeps the case's timers going, as it did when it was saved.
    const isOptional = kind === 'inner' && !frame.fake && site.info.form === 'sync';
    if (isOptional && !log.wantsResult(site, observation)) return true;
    const recording: Recording = {
      site,
      kind,
      at,
      observation,
      constructs,
      faked: frame.fake && (site.replacement ? '$fake' : 'savedResult'),
      dependenciesBefore: this.dependencies,
      callees: new Set(),
      under: frame.direct >= 0 ? frame.direct : (this.runningDirect()?.at ?? -1),
      byPackage: byPackage && args.some((arg) => isDraft(this.host.realm, arg)) ? 'withDraft' : byPackage,
      reduces: isDraft(this.host.realm, entry.args[0]) && this.host.isCallerInPackage(),
      effects: watchesEffects ? new EffectWatch(this.host.realm, site.file) : undefined,
    };
    if (site.info.form === 'generator') observation.startGenerator();
    frame.recording = recording;
    this.open.add(recording);
    observation.onEnd = () => this.close(recording, log);
    if (this.resting.size > 0) this.wake();
    if (kind === 'direct') this.startDirect(frame, recording, session);
    return true;
  }

  private wake(): void {
    for (const each of this.resting) each.quieten(false);
    this.resting.clear();
  }

  private startDirect(frame: Frame, recording: Recording, session: Session): void {
    const { observation, effects } = recording;
    frame.direct = recording.at as number;
    this.directs.push(observation);
    this.openDirects.set(frame.direct, recording);
    observation.functions = this.returned;
    observation.effects = effects && (() => effects.finish());
    const fault = session.onDirect?.(frame.direct);
    if (!fault) return;
    const error = this.host.faults.errorFor(fault);
    observation.throws(error);
    throw error;
  }

  private close(recording: Recording, log: CallLog): void {
    const { observation, site, constructs, dependenciesBefore, kind } = recording;
    this.open.delete(recording);
    if (kind === 'direct') this.openDirects.delete(recording.at as number);
    if (observation.failure && kind === 'direct') this.thrown.add(observation.failure.error);
    const isOrdinary = site.info.named && !observation.isGenerator && !constructs && !recording.byPackage;
    const isSelfContained = this.dependencies === dependenciesBefore && !observation.result?.state;
    this.host.uncounted(() => log.add(recording, observation.plain && isOrdinary && isSelfContained));
  }
}
