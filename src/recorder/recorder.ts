import type { Fault } from '../protocol/guest.js';
import type { CallKind } from '../values/call.js';
import type { CallLog } from './call-log.js';
import type { Frame, Recording, Site } from './frame.js';
import type { RecorderHost } from './host.js';
import { Observation } from './observation.js';
import { followPromise } from './promises.js';

/** A function's hook calls `enter` when the gate's level is above the function's own quietness, 0 or 1. */
const GATE = { closed: 0, open: 1, wide: 2 } as const;

/** What a hook throws when it is only asked which function it belongs to. */
const IDENTIFIED: unique symbol = Symbol('identified');

export type Session =
  /** `root` is the replayed function's key, until that call has begun: it is the one call that nothing stands in for. */
  | { kind: 'alone'; file: string; root: string | undefined }
  | { kind: 'case'; file: string; log: CallLog; onDirect: (position: number) => Fault | undefined };

function kindOf({ origin, info }: Site, caller: Frame | undefined): CallKind {
  if (!caller || caller.site.origin === 'project') return origin === 'inProbe' ? 'callback' : 'inner';
  // A fake that calls the continuation it was handed is only giving control back to the project.
  return caller.depth > 0 && origin === 'project' && !info.named ? 'inner' : 'direct';
}

/** Follows which function is running, and decides which calls are recorded. */
export class Recorder {
  readonly gate = { level: GATE.closed as number };
  /** The function keys of all that has run in this runtime, loading aside. */
  readonly reached = new Set<string>();
  /** Faults that happened outside any recorded call. */
  readonly faults: Fault[] = [];
  readonly open = new Set<Recording>();
  /** What direct calls threw or rejected with. */
  readonly thrown = new Set<unknown>();
  /** The functions that direct calls gave back. */
  readonly returned = new WeakSet<object>();
  /** The probe's last call had this many arguments, the last of them `undefined`. */
  paddedArguments = 0;
  /** While a module loads, nothing is recorded, printed or blamed on a call. */
  loading = true;
  current: Frame | undefined;
  private session: Session | undefined;
  private dependencies = 0;
  private identifying: { site?: Site } | undefined;

  constructor(readonly host: RecorderHost) {}

  begin(session: Session | undefined): void {
    this.session = session;
    this.faults.length = 0;
    this.switchTo(undefined);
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

  switchTo(frame: Frame | undefined): void {
    this.current = frame;
    const inProbe = frame !== undefined && frame.site.origin !== 'project';
    this.gate.level = !this.session || this.loading ? GATE.closed : inProbe ? GATE.wide : GATE.open;
    this.host.nowRunning(frame ? frame.direct : -1);
  }

  /** Marks the calls that are open now as ones that need their case. */
  noteDependency(): void {
    this.dependencies++;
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
    this.identifying = asked;
    this.gate.level = GATE.wide;
    try {
      followPromise(
        this.host.realm,
        fn(),
        () => {},
        () => {},
      );
    } catch {
      // Either the hook's own throw, or a function that has no hook at its start.
    } finally {
      this.identifying = undefined;
      this.switchTo(this.current);
    }
    return asked.site;
  }

  enter(site: Site, given: unknown, list: ArrayLike<unknown>, newTarget: unknown): Frame | undefined {
    const { session, current } = this;
    if (this.identifying) {
      this.identifying.site ??= site;
      throw IDENTIFIED;
    }
    if (!session) return undefined;
    this.reached.add(site.key);
    const self = newTarget || this.host.isNoReceiver(given) ? undefined : given;
    const byProbe = current !== undefined && current.site.origin !== 'project';
    const args = this.argumentsOf(site, list, byProbe);
    const mayStandIn = !byProbe && !newTarget && this.host.takesSavedResult(site, current?.site.file ?? session.file);
    const frame = this.frame(site, byProbe, newTarget ? given : undefined);
    if (site.replacement) frame.fake = () => Reflect.apply(site.replacement as () => unknown, given, args);
    else if (mayStandIn && (session.kind === 'case' || session.root !== site.key))
      frame.fake = this.host.savedResult(site, self, args);

    if (session.kind === 'alone' && session.root === site.key) session.root = undefined;
    if (session.kind === 'case' && site.origin !== 'probe')
      this.record(frame, session, kindOf(site, current), self, args, !!newTarget);
    if (site.replacement || site.origin === 'inProbe' || site.info.stateful) this.dependencies++;
    // A limit on depth needs every level counted.
    const countsDepth = session.kind === 'case' && !!this.host.depth;
    if (frame.recording || frame.fake || byProbe || countsDepth || site.lacks || site.origin !== 'project') {
      this.run(frame);
      if (site.lacks && !frame.fake) this.notice(site.lacks);
      return frame;
    }
    if (!site.info.stateful && !this.host.takesSavedResult(site, '')) site.quieten(true);
    return undefined;
  }

  /** A frame that stands for code which has no function of its own, such as a field's initialiser. */
  enterUnnamed(site: Site): Frame {
    return this.run(this.frame(site, true, undefined));
  }

  resume(frame: Frame): void {
    if (frame.running) return;
    frame.outer = this.current;
    this.run(frame);
  }

  pause(frame: Frame): void {
    if (!frame.running) return;
    frame.running = false;
    this.switchTo(frame.outer);
  }

  private run(frame: Frame): Frame {
    frame.running = true;
    this.switchTo(frame);
    return frame;
  }

  private frame(site: Site, byProbe: boolean, made: unknown): Frame {
    const parent = this.current;
    const depth = byProbe || site.origin === 'probe' ? 0 : (parent?.depth ?? 0) + 1;
    const direct = parent?.direct ?? -1;
    return {
      site,
      parent,
      outer: parent,
      running: false,
      depth,
      direct,
      made,
      recording: undefined,
      fake: undefined,
      failure: undefined,
      deferred: false,
    };
  }

  private argumentsOf({ info }: Site, list: ArrayLike<unknown>, byProbe: boolean): unknown[] {
    const args: unknown[] = [];
    for (let i = 0; i < list.length; i++) args.push(list[i]);
    const given = byProbe ? this.paddedArguments : 0;
    this.paddedArguments = 0;
    if (args.length <= (info.arrowParams ?? -1)) while (args.length > given && args.at(-1) === undefined) args.pop();
    return args;
  }

  private record(
    frame: Frame,
    session: Session & { kind: 'case' },
    kind: CallKind,
    self: unknown,
    args: unknown[],
    constructs: boolean,
  ): void {
    const { site } = frame;
    const unwanted = kind === 'inner' && (!site.info.named || frame.depth > (this.host.depth ?? frame.depth));
    if (unwanted || site.info.directive === 'ignore') return;
    const at = session.log.nextPosition(kind);
    const limits = session.log.admit(site, kind);
    if (!limits) return;
    const observation = new Observation(this.host, limits, self, args);
    const faked = frame.fake && (site.replacement ? '$fake' : 'standIn');
    const dependenciesBefore = this.dependencies;
    const recording: Recording = {
      site,
      kind,
      at,
      observation,
      constructs,
      faked,
      dependenciesBefore,
      callees: new Set(),
    };
    if (site.info.form === 'generator') observation.startGenerator();
    frame.recording = recording;
    this.open.add(recording);
    observation.onEnd = () => this.close(recording, session.log);
    for (let above = frame.parent; above && !above.recording?.callees.has(site.key); above = above.parent)
      above.recording?.callees.add(site.key);
    if (kind !== 'direct') return;
    frame.direct = at as number;
    observation.functions = this.returned;
    const skipped = session.onDirect(frame.direct);
    if (skipped) {
      const error = this.host.faults.errorFor(skipped);
      observation.throws(error);
      throw error;
    }
  }

  private close(recording: Recording, log: CallLog): void {
    const { observation, site, constructs, dependenciesBefore } = recording;
    this.open.delete(recording);
    if (observation.failure && recording.kind === 'direct') this.thrown.add(observation.failure.error);
    const ordinary = site.info.named && !observation.isGenerator && !constructs;
    log.add(recording, observation.plain && ordinary && this.dependencies === dependenciesBefore);
  }
}
