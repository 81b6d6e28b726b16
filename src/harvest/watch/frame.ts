import type { LoggedStep, LoggedTurn } from '../../protocol/harvest.js';
import type { Value } from '../../values/value.js';
import type { Site } from './sites.js';
import type { Strand } from './strand.js';
import type { StubWrites } from './stub-writes.js';

/** A step that has begun, with the real values behind its terms. */
export interface OpenStep {
  step: LoggedStep;
  strand: Strand;
  receiver: object | undefined;
  args: unknown[];
  /** The turn that took it. */
  turn: OpenTurn | undefined;
}

export interface OpenTurn {
  turn: LoggedTurn;
  strand: Strand;
  isOver: boolean;
  /** Present where the stub was given an object. */
  writes?: StubWrites;
}

/** A running function, or a module's top level. It lives in that code's own `__jc`. */
export class Frame {
  /** What was running when it last started or resumed, and runs again when it pauses. */
  outer: Frame | undefined = undefined;
  isRunning = false;
  hasPaused = false;
  failure: { error: unknown } | undefined = undefined;
  /** The step that this very call is. */
  own: OpenStep | undefined = undefined;
  /** The step that it runs for. */
  under: OpenStep | undefined;
  /** Whether it runs after that step has returned, and whether a timer is why. */
  isLate: boolean;
  isOnTimer: boolean;
  /** For a constructor's step: the prototypes of the caller's own subclasses. */
  subclasses: object[] | undefined = undefined;
  /** The turn that it runs in, and whether this very call is that turn. */
  turn: OpenTurn | undefined;
  isTurn = false;
  /** For a generator's call from outside: the step that made its iterator, and whether it now waits at a `yield`. */
  generator: { made: OpenStep; isAtYield: boolean; hasDelegated: boolean } | undefined = undefined;
  /** For a call of plain data that is no step. */
  inner: { args: unknown[]; sketches: Value[]; isOuter: boolean; under?: number } | undefined = undefined;
  /** The object that `new` made, for a function that is no class. */
  made: unknown = undefined;
  /** For the top level of one of the project's files: that file. */
  loads: string | undefined = undefined;
  /** For the caller's code: the outermost of its functions that is running, which is the test. */
  test: Site | undefined;

  constructor(
    readonly site: Site | undefined,
    /** Whether the calls that it makes come from outside the project. */
    public isOutside: boolean,
    caller?: Frame,
  ) {
    const isUnderProject = !!caller && !caller.isOutside;
    this.under = isUnderProject ? caller.under : undefined;
    this.isLate = isUnderProject && caller.isLate;
    this.isOnTimer = isUnderProject && caller.isOnTimer;
    this.turn = isUnderProject ? undefined : caller?.turn;
    this.test = caller?.test ?? (site?.role === 'caller' ? site : undefined);
  }
}
