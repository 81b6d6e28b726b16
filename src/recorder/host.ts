import type { Format } from '../values/format.js';
import type { Site } from './frame.js';
import type { ValueScene } from './observation.js';

// All that the recorder needs of the place where the code runs: the isolate, or the user's own process.

export interface RecorderHost extends ValueScene {
  /** How many levels of inner calls are kept; `null` for all. */
  depth: number | null;
  /** Whether a `this` is the global object or a module's exports. */
  isNoReceiver(value: unknown): boolean;
  /** Whether a package, and not the probe's own code, made the call whose hook is running. */
  isCalledByPackage(): boolean;
  /** The same for an inner call, whose caller may as well be a function of the project. */
  isCallerInPackage(): boolean;
  /** Whether a single-file component made it. That is the project's code, though it has no hooks. */
  isCalledByComponent(): boolean;
  /** Hears of the position of the direct call that is running, or -1. */
  nowRunning(direct: number): void;
  /** Whether a saved result may answer in place of this function, when it is called from `callerFile`. */
  takesSavedResult(site: Site, callerFile: string): boolean;
  /** The saved call with these inputs, as a function to run in place of the real one. */
  savedResult(site: Site, self: unknown, args: unknown[], format: Format): (() => unknown) | undefined;
}
