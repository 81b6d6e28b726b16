import type { BridgeReply, GuestRequest, NodeRequest } from '../../protocol/bridge.js';
import type { Fault, GuestSettings } from '../../protocol/guest.js';
import type { Format } from '../../values/format.js';
import type { Realm } from '../../values/realm.js';
import type { AsyncContext } from './async-context.js';
import type { Clock } from './clock.js';
import type { Effects } from './effects.js';
import type { CallSite } from './stack.js';

// The files in this folder run in the user's context, as libraries do, so that what they make has the user's prototypes.

/** The globals that a probe has besides Node's. */
export interface ProbeApi {
  fake(target: unknown, ...rest: unknown[]): void;
  fakeModule(specifier: unknown, factory: unknown): void;
  fakeNow(time: unknown): void;
  fakeRandom(draws: unknown[]): void;
  request(app: unknown, ...rest: unknown[]): unknown;
}

/** What a runtime offers its platform. */
export interface Environment extends ProbeApi {
  realm: Realm;
  settings: GuestSettings;
  format: Format;
  clock: Clock;
  effects: Effects;
  bridge: {
    ask(request: NodeRequest): BridgeReply;
    /** Copies a value with the structured clone algorithm. */
    copy<T>(value: T): T;
  };
  /** Set by the platform, once it uses the bridge. */
  serve?: (request: GuestRequest) => BridgeReply;
  asyncContext: AsyncContext;
  /** The platform's blocked functions, each with what `$fake` put in its place. */
  redirects: Map<unknown, ((...args: unknown[]) => unknown) | undefined>;
  random(): number;
  isLoading(): boolean;
  isPackageSettingUp(): boolean;
  isAskedByProject(): boolean;
  /** The file that runs as the program, in a recorded service's case. */
  mainFile(): string | undefined;
  /** What kept the value from being made, if it is a stand-in. */
  behindStandIn(value: unknown): Fault | undefined;
  raise(fault: Fault): never;
  /** A value that raises `fault` when it is used. */
  standIn(fault: Fault): object;
  /** Runs jinsta's own work, which must not count against the tested code's time. */
  uncounted<T>(work: () => T): T;
  exportOf(module: string, key: string): unknown;
  requireFrom(path: string): (specifier: string) => unknown;
  /** Loads a module as the probe's file would. */
  requireHere(specifier: string): unknown;
  frames(sites: CallSite[]): string;
  print(format: () => string): void;
  noteExitCode(code: number): void;
}

/** What the prelude hands back: built-ins of the user's context, taken before the user's code ran. */
export interface Prelude {
  eval: (code: string) => unknown;
  /** A promise job runs in its function's context, and the user's code must run in this one. */
  within<T, R>(work: (value: T) => R): (value: T) => R;
  parseJson(text: string): unknown;
  /** V8 shows each context only its own frames. */
  callSites(depth: number): CallSite[];
  /** What a stylesheet exports: each class under its own name. */
  classNames(): object;
  /** Prototypes that no global leads to. */
  hiddenPrototypes: object[];
  /** The built-in behind a proxy that jinsta has put in its place. Any other object is given back. */
  targetOf(object: object): object;
  /** Empties `RegExp.$1` and its kin, which hold the context's last match. */
  forgetLastMatch(): void;
  /** Being of the user's context, these may read its global object. */
  reflect: Omit<typeof Reflect, 'apply' | 'construct' | 'has' | 'set' | 'preventExtensions'>;
  /** Has `hear` told of each `bind`, each write to a weak collection, and each change to an object that is no assignment. */
  watchHiddenWrites(
    hear: (kind: 'bind' | 'weakMap' | 'weakSet' | 'reshape', subject: object, args: unknown[]) => void,
  ): void;
}
