import { getOrCreate } from '../collections.js';
import type { FunctionInfo } from '../protocol/compiled.js';
import { CallStack } from '../recorder/call-stack.js';
import type { Frame, Recording, Site } from '../recorder/frame.js';
import { Observation, type ValueScene } from '../recorder/observation.js';
import { outcomeOf } from '../values/call.js';
import { CURRENT_FORMAT } from '../values/format.js';
import { pathOf } from '../values/function-path.js';
import { asTagged } from '../values/value.js';
import type { HarvestLog } from './harvest-log.js';
import { LiveHooks } from './live-hooks.js';
import { liveRealm } from './live-realm.js';

/** What looking at one function's calls has taken. The limits count, and don't time, so that a run repeats. */
interface Share {
  inputs: Set<string>;
  copiedBytes: number;
  /** Those of them that went into calls from other recorded code. */
  nestedBytes: number;
  unusable: number;
}

const LIMITS = { bytes: 24 * 1024, levels: 30, format: CURRENT_FORMAT };
const MOST_COPIED_BYTES = 400 * 1024;
/** Nested calls are most of all calls, and their callers mostly guard them. */
const MOST_NESTED_BYTES = 40 * 1024;
/** What a call costs besides the bytes of its values, in the same unit, with a look at those and without. */
const [LOOK_BYTES, PASS_BYTES] = [60, 4];
const MOST_UNUSABLE = 20;
/** In the inputs' JSON: a package's instance, or what can't be read at all. */
const NOT_REBUILDABLE = /"private":true|"\$":"(accessor|global|Promise|Weak\w+|JSX|HTML)"/;

/** What such a result holds shows only to the code that goes through it. */
const UNREAD_ITERATOR = /Generator$|Iterator( Helper)?$/;

/** Writes down the calls that the project's functions get in the user's own process. */
export class Harvester extends CallStack {
  readonly host: ValueScene = {
    realm: liveRealm(),
    uncounted: (work) => this.withoutHooks(work),
    faults: { behind: () => undefined, lacking: () => undefined, errorFor: () => new Error() },
  };
  private readonly hooks = new Map<string, LiveHooks>();
  private readonly shares = new Map<Site, Share>();
  /** A function that has had its share has no frame any more, so from then on a caller may go unseen. */
  private hasUnseenCallers = false;

  constructor(private readonly log: HarvestLog) {
    super();
    this.gate.level = 1;
  }

  /** A test runner evaluates a file again for each test file. `id` is the same each time. */
  hooksFor(id: string, file: string, functions: FunctionInfo[]): LiveHooks {
    return getOrCreate(this.hooks, id, () => new LiveHooks(this, file, functions, false));
  }

  enter(site: Site, given: unknown, list: ArrayLike<unknown>, newTarget: unknown): Frame | undefined {
    const share = getOrCreate(this.shares, site, () => ({
      inputs: new Set<string>(),
      copiedBytes: 0,
      nestedBytes: 0,
      unusable: 0,
    }));
    share.copiedBytes += PASS_BYTES;
    const isSpent = share.copiedBytes > MOST_COPIED_BYTES || share.unusable > MOST_UNUSABLE + share.inputs.size;
    if (isSpent || this.log.isClosed) {
      site.quieten(true);
      this.hasUnseenCallers = true;
      return undefined;
    }
    const frame = this.frame(site, false, newTarget ? given : undefined);
    try {
      const isWorthALook = site.info.named && (!this.current || share.nestedBytes < MOST_NESTED_BYTES);
      if (isWorthALook) frame.recording = this.observe(site, share, given, Array.from(list), !!newTarget);
    } catch {
      // Nothing of jinsta's may reach the program.
      share.unusable++;
    }
    return this.run(frame);
  }

  private observe(
    site: Site,
    share: Share,
    given: unknown,
    args: unknown[],
    constructs: boolean,
  ): Recording | undefined {
    const { file, info } = site;
    const refuse = (): undefined => {
      if (share.unusable++ === 0) this.log.write({ unusable: { file, fn: info.fn } });
    };
    if (info.form === 'generator') return refuse();
    if (args.length <= (info.arrowParams ?? -1)) while (args.length > 0 && args.at(-1) === undefined) args.pop();
    const self = constructs || this.isMerelyHolder(given, info) ? undefined : given;
    const observation = new Observation(this.host, LIMITS, self, args.slice(0, info.sees));
    share.copiedBytes += LOOK_BYTES + observation.size;
    if (this.current) share.nestedBytes += LOOK_BYTES + observation.size;
    if (observation.fault || NOT_REBUILDABLE.test(observation.key)) return refuse();
    if (share.inputs.has(observation.key)) return undefined;
    share.inputs.add(observation.key);
    const isOuter = !this.current && !this.hasUnseenCallers;
    observation.onEnd = () => {
      const { inputs, result } = observation;
      if (!result || UNREAD_ITERATOR.test(asTagged(outcomeOf(result).value)?.class ?? '')) return refuse();
      this.log.write({ call: { file, fn: info.fn, ...(constructs && { new: true }), ...inputs, result, isOuter } });
    };
    const unwatched = { at: undefined, faked: undefined, effects: undefined, byPackage: false, under: -1 };
    return { site, kind: 'inner', observation, constructs, dependenciesBefore: 0, callees: new Set(), ...unwatched };
  }

  /** Whether `this` is only where the function was taken from: a module's exports, a class, or an object of functions. */
  private isMerelyHolder(value: unknown, { fn }: FunctionInfo): boolean {
    const { realm } = this.host;
    if (value == null || typeof value === 'function') return true;
    if (typeof value !== 'object' || realm.proxies.has(value)) return false;
    if (Object.hasOwn(value, 'globalThis')) return true;
    const isPlain = [null, realm.objectPrototype].includes(realm.prototypeOf(value));
    return isPlain && !pathOf(fn).isMember;
  }

  /** Copying a value may run one of its getters, which is no call of the program's. */
  private withoutHooks<T>(work: () => T): T {
    const { level } = this.gate;
    this.gate.level = 0;
    try {
      return work();
    } finally {
      this.gate.level = level;
    }
  }
}
