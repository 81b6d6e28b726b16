import type { FunctionInfo } from '../protocol/compiled.js';
import type { Fault } from '../protocol/guest.js';
import type { CallKind } from '../values/call.js';
import type { EffectWatch, Variable } from './effect-watch.js';
import type { Observation } from './observation.js';

/** A function of the project or of a case, in one runtime. */
export interface Site {
  file: string;
  info: FunctionInfo;
  /** Its function key. */
  key: string;
  origin: 'project' | 'probe' | 'inProbe';
  /** Set for a statement of a case that jinsta wrote, which is recorded under its function's name. */
  isStep?: true;
  /** Has its hook stay silent from now on, except when the probe calls it. */
  quieten(quiet: boolean): void;
  /** Set when it uses a variable that a skipped statement would have filled. */
  lacks?: Fault;
  replacement?: (...args: unknown[]) => unknown;
  /** The variable behind a top-level name of its file. */
  variable?: (name: string) => Variable | undefined;
}

/** A call that is being recorded. */
export interface Recording {
  site: Site;
  kind: CallKind;
  at: number | undefined;
  observation: Observation;
  constructs: boolean;
  faked: '$fake' | 'savedResult' | undefined;
  /** How often the case had used a fake, a callback, module state or an effect when the call began. */
  dependenciesBefore: number;
  callees: Set<string>;
  /** The position of the direct call that it ran under, or -1. */
  under: number;
  /** For a direct call: whether a package made it on the probe's behalf, and whether with a draft to change or replace. */
  byPackage: boolean | 'withDraft';
  /** Whether a package made it, with a draft as its first argument. */
  reduces?: boolean;
  /** For a direct call: what it has printed and written so far. */
  effects: EffectWatch | undefined;
}

/** A running function. It lives in the function's own `__jc`. */
export interface Frame {
  site: Site;
  /** Its caller, as far as that is known. */
  parent: Frame | undefined;
  /** What was running when it last started or resumed, and runs again when it pauses. */
  outer: Frame | undefined;
  running: boolean;
  /** 0 for the probe and its direct calls. */
  depth: number;
  /** The position of the direct call that it belongs to, or -1. */
  direct: number;
  recording: Recording | undefined;
  /** For a function that is written in the probe: which of the probe's own calls of it this is, from 1. */
  turn?: number;
  /** Runs in place of the body. */
  fake: (() => unknown) | undefined;
  /** The object that `new` made for a function that is no class. */
  made: unknown;
  failure: { error: unknown } | undefined;
  /** Set when an async function returned a thenable, which has the last word. */
  deferred: boolean;
}
