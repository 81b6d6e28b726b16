import type { Fault } from '../protocol/guest.js';
import type { Effects } from '../values/call.js';
import { type Ending, type Inputs, inputOf, inputsKey, type Outcome, type Result } from '../values/call.js';
import { equal, rooted } from '../values/compare.js';
import type { EncoderOptions } from '../values/encode.js';
import { Encoder, TooBig, type ValueLimits } from '../values/encode.js';
import type { Format } from '../values/format.js';
import { matchesAsJson } from '../values/matches.js';
import type { Realm } from '../values/realm.js';
import type { Value } from '../values/value.js';
import { followPromise } from './promises.js';

/** What it takes to copy a call's values. */
export interface ValueScene {
  realm: Realm;
  /** Runs work of jinsta's own, which must not count against the tested code's time. */
  uncounted<T>(work: () => T): T;
  faults: {
    /** The fault behind a thrown value, if jinsta is why it was thrown. */
    behind(thrown: unknown): Fault | undefined;
    /** The fault behind a value that stands in for one that was never made. */
    lacking(value: unknown): Fault | undefined;
    errorFor(fault: Fault): Error;
  };
}

/** Carries a fault out of the encoder. */
class Unusable {
  constructor(readonly fault: Fault) {}
}

const hasState = (value: unknown): boolean => typeof value === 'object' && value !== null;

export interface Copying extends ValueLimits {
  format: Format;
  /** A tighter limit for the inputs, where only inputs of a known size matter. */
  inputBytes?: number;
  /** A way of its own to copy the inputs, and the outcome. */
  encoding?: (isOutcome: boolean) => EncoderOptions;
}

/** One call, from its inputs to its result. The recorder and the replay of a call alone see calls through this alike. */
export class Observation {
  inputs: Inputs = { args: [] };
  /** The inputs as JSON. */
  key = '';
  plain = false;
  /** Roughly the bytes copied so far. */
  size = 0;
  result: Result | undefined;
  fault: Fault | undefined;
  /** What the call threw or rejected with. */
  failure: { error: unknown } | undefined;
  /** What it returned or resolved with. */
  given: { value: unknown } | undefined;
  /** What else the call did, as far as others have watched it. Asked once, at its end. */
  effects: (() => Effects) | undefined;
  onEnd: (() => void) | undefined;
  /** Gathers the functions in the outcome. */
  functions: WeakSet<object> | undefined;
  private ended = false;
  private yielded: Value[] | undefined;

  /** `known` spares the copying when the real inputs were just built from it. */
  constructor(
    private readonly scene: ValueScene,
    private readonly limits: Copying,
    private readonly self: unknown,
    readonly args: unknown[],
    known?: Inputs,
  ) {
    this.attempt(() => {
      if (known) {
        this.inputs = known;
        this.key = inputsKey(known);
        return;
      }
      const encoder = this.encoder(false, limits.inputBytes);
      const copies = this.encodeInputs(encoder);
      this.key = JSON.stringify(copies);
      const first = copies.shift() as Value;
      this.inputs = self === undefined ? { args: copies } : { this: first, args: copies };
      this.plain = encoder.plain;
    });
  }

  get open(): boolean {
    return !this.ended;
  }

  /** A returned promise is followed to its end. */
  returns(value: unknown): void {
    this.given = { value };
    if (!this.follows(value)) this.end(() => this.ending({ returns: this.encode(value) }));
  }

  throws(error: unknown): void {
    this.fails(error);
    this.end(() => this.ending({ throws: this.encode(error) }));
  }

  resolves(value: unknown): void {
    this.given = { value };
    if (!this.follows(value)) this.end(() => ({ resolves: this.encode(value) }));
  }

  rejects(error: unknown): void {
    this.fails(error);
    this.end(() => ({ rejects: this.encode(error) }));
  }

  get isGenerator(): boolean {
    return this.yielded !== undefined;
  }

  startGenerator(): void {
    this.yielded = [];
  }

  yields(value: unknown): void {
    if (!this.fault && !this.ended) this.attempt(() => this.yielded?.push(this.encode(value)));
  }

  /** Ends a call that is still open when nothing is left to run. */
  abandon(): void {
    this.end(() => (this.yielded ? { yields: this.yielded } : { pending: true }));
  }

  private ending(end: Ending): Outcome {
    return this.yielded ? { yields: this.yielded, end } : end;
  }

  private fails(error: unknown): void {
    this.failure = { error };
    this.fault ??= this.scene.faults.behind(error);
  }

  private follows(value: unknown): boolean {
    return (
      !this.yielded &&
      followPromise(
        this.scene.realm,
        value,
        (settled) => this.resolves(settled),
        (error) => this.rejects(error),
      )
    );
  }

  private end(outcome: () => Outcome): void {
    if (this.ended) return;
    this.ended = true;
    if (!this.fault) {
      this.attempt(() => {
        this.result = Object.assign(outcome(), this.changes(), this.effects?.());
      });
    }
    this.onEnd?.();
  }

  private changes(): Partial<Inputs> | undefined {
    if (!hasState(this.self) && this.areArgumentsAsTheyWere()) return undefined;
    const before = this.size;
    // Looking for a change is no part of the record, so it has the whole limit to itself.
    this.size = 0;
    const same = JSON.stringify(this.encodeInputs(this.encoder(false))) === this.key;
    this.size = before;
    if (same) return undefined;
    const changes: Partial<Inputs> = {};
    const self = this.self === undefined ? undefined : this.encode(this.self, false);
    if (self !== undefined && !equal(inputOf(this.inputs, 'this'), rooted(self))) changes.this = self;
    const args = this.encodeAll(this.encoder(false), this.args);
    if (!equal(inputOf(this.inputs, 'args'), rooted(args))) changes.args = args;
    return changes;
  }

  /** Tells without a copy, where they are plain data. `false` proves nothing. */
  private areArgumentsAsTheyWere(): boolean {
    const { args, inputs, limits, scene } = this;
    for (let i = 0; i < args.length; i++) {
      if (!hasState(args[i])) continue;
      if (limits.encoding || !matchesAsJson(scene.realm, args[i], inputs.args[i] as Value)) return false;
    }
    return true;
  }

  private encodeInputs(encoder: Encoder): Value[] {
    const values = [this.self ?? null];
    for (let i = 0; i < this.args.length; i++) values.push(this.args[i] as object);
    return this.encodeAll(encoder, values);
  }

  private encode(value: unknown, isOutcome = true): Value {
    return this.encodeAll(this.encoder(isOutcome), [value])[0] as Value;
  }

  private encodeAll(encoder: Encoder, values: unknown[]): Value[] {
    try {
      return encoder.encodeAll(values);
    } finally {
      this.size += encoder.size;
    }
  }

  private encoder(isOutcome: boolean, bytes = this.limits.bytes): Encoder {
    const { realm, faults } = this.scene;
    const { levels, format, encoding } = this.limits;
    const visit = (value: object): void => {
      const fault = faults.lacking(value);
      if (fault) throw new Unusable(fault);
      if (isOutcome) this.functions?.add(value);
    };
    const options = { visit, format };
    return new Encoder(realm, { bytes, levels }, encoding ? Object.assign(options, encoding(isOutcome)) : options);
  }

  private attempt(work: () => void): void {
    try {
      this.scene.uncounted(work);
    } catch (error) {
      if (error instanceof Unusable) this.fault ??= error.fault;
      else if (error instanceof TooBig) this.fault ??= { kind: 'tooBig', limit: error.limit };
      // The user's code had all but used up the stack.
      else if (error instanceof RangeError) this.fault ??= { kind: 'tooBig', limit: 'levels' };
      else throw error;
    }
  }
}
