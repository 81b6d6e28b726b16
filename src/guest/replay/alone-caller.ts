import { getOrCreate } from '../../collections.js';
import type { AloneOutcome, Fault } from '../../protocol/guest.js';
import type { CallLog } from '../../recorder/call-log.js';
import { EffectWatch } from '../../recorder/effect-watch.js';
import { Observation } from '../../recorder/observation.js';
import { type Call, functionKey, type Result } from '../../values/call.js';
import { EXACT } from '../../values/compare.js';
import { sameResult } from '../../values/compare-calls.js';
import { Decoder, NotRebuildable } from '../../values/decode.js';
import { Encoder } from '../../values/encode.js';
import { formatOf } from '../../values/format.js';
import { matchesAsJson } from '../../values/matches.js';
import type { Value } from '../../values/value.js';
import type { Loader } from '../modules/loader.js';
import { lookUp, lookUpEntry, lookUpExport, type Target } from '../modules/lookup.js';
import type { Module } from '../modules/module.js';
import type { Runtime, Steps } from '../runtime/runtime.js';
import { Rebuilding } from './rebuilding.js';

export type Attempt = AloneOutcome | { outcome: 'same' };

const SAME: Attempt = { outcome: 'same' };

/** The file that a call is made through. Where its caller's entry has moved, its own file has to do. */
export function homeOf({ runtime }: Loader, { file, entry }: Call): string {
  return entry?.file && runtime.hostCache.load(entry.file, false).state !== 'absent' ? entry.file : file;
}

/** Makes one file's calls from their records, in a runtime where that file is loaded. */
export class AloneCaller {
  readonly runtime: Runtime;
  private readonly targets = new Map<string, (Target & { key: string }) | undefined>();
  private readonly rebuilding: Rebuilding;
  private lastFn: string | undefined;

  constructor(
    readonly loader: Loader,
    readonly module: Module,
    private readonly loadFault: Fault | undefined,
    /** Whether no call has run here, and no other code has left a trace. Only then is a failure final. */
    public fresh: boolean,
  ) {
    this.runtime = loader.runtime;
    this.rebuilding = new Rebuilding(loader, module);
  }

  private get hasOutdatedInputs(): boolean {
    return this.rebuilding.isOutdated;
  }

  private get hasCalledBack(): boolean {
    return this.rebuilding.called !== undefined;
  }

  /** What one function has set up in a package must not excuse another that no longer does. */
  serves(call: Call): boolean {
    if (this.runtime.isConfigured && this.lastFn !== call.fn) return false;
    return homeOf(this.loader, call) === this.module.file && formatOf(call).number === this.runtime.format.number;
  }

  /** Makes the call. Where that doesn't settle the matter at once, `finish` takes the observation. */
  start(call: Call, log?: CallLog): Attempt | Observation {
    const { runtime, loadFault } = this;
    if (loadFault)
      return runtime.hostCache.peek(call.file)?.state === 'absent'
        ? { outcome: 'gone' }
        : { outcome: 'fault', fault: loadFault };
    this.rebuilding.begin();
    try {
      const target = this.target(call);
      if (!target) return { outcome: 'gone' };
      this.fresh = false;
      this.lastFn = call.fn;
      const format = formatOf(call);
      const watchesPrinting = format.recordsEffects && (call as { kind?: string }).kind !== 'inner';
      const effects = watchesPrinting ? new EffectWatch(runtime.realm, call.file) : undefined;
      runtime.begin({ file: call.file, format: log?.options.format ?? format, root: target.key, log, effects });
      return this.invoke(target, call, effects);
    } catch (error) {
      if (this.hasOutdatedInputs) return { outcome: 'outdated' };
      return {
        outcome: 'fault',
        fault: error instanceof NotRebuildable ? { kind: 'threw', error: error.message } : runtime.faults.of(error),
      };
    }
  }

  *finish(call: Call, observation: Observation): Steps<Attempt> {
    const { runtime } = this;
    if (observation.open || runtime.clock.isBusy || runtime.effects.isBusy)
      yield* runtime.settle(
        () => false,
        () => observation.open,
      );
    observation.abandon();
    const fault = runtime.recorder.faults[0] ?? observation.fault;
    if (fault) return { outcome: 'fault', fault };
    const { rebuilding } = this;
    const refusal = (): Value =>
      new Encoder(runtime.realm, runtime.valueLimits).encode(rebuilding.callError(runtime.realm));
    const result = this.hasCalledBack ? { throws: refusal() } : (observation.result as Result);
    const now = { ...call, result };
    if (sameResult(call, now, EXACT)) return SAME;
    if (this.hasOutdatedInputs) return { outcome: 'outdated' };
    return sameResult(call, now, runtime.settings)
      ? { outcome: 'alike', result }
      : { outcome: 'differs', result, callees: [...runtime.recorder.reached] };
  }

  private target(call: Call): (Target & { key: string }) | undefined {
    const { fn, imported, entry } = call;
    return getOrCreate(this.targets, imported || entry ? `${imported ?? entry?.path}\n${fn}` : fn, () => {
      const { loader, module } = this;
      const byName = (): Target | undefined =>
        imported ? lookUpExport(loader, module, fn, imported) : lookUp(loader, module, fn);
      const target =
        entry && (entry.file ?? call.file) === module.file ? lookUpEntry(loader, module, entry.path) : byName();
      return target && { ...target, key: functionKey(call) };
    });
  }

  private invoke(target: Target, call: Call, effects: EffectWatch | undefined): Attempt | Observation {
    const { runtime } = this;
    const decoder = new Decoder(runtime.realm, this.rebuilding);
    const self = call.this === undefined ? undefined : decoder.decode(call.this);
    const args: unknown[] = [];
    for (const arg of call.args) args.push(decoder.decode(arg));
    let [value, threw]: [unknown, boolean] = [undefined, false];
    try {
      value = call.new ? Reflect.construct(target.fn, args) : Reflect.apply(target.fn, self ?? target.holder, args);
    } catch (error) {
      [value, threw] = [error, true];
    }
    const isQuiet =
      !threw &&
      !this.hasCalledBack &&
      !runtime.clock.isBusy &&
      !effects?.hasAny &&
      call.result.prints === undefined &&
      !call.result.state;
    if (isQuiet && this.isPlainlySame(call, args, value)) return SAME;
    const observation = new Observation(runtime, { ...runtime.valueLimits, format: formatOf(call) }, self, args, call);
    observation.effects = effects && (() => effects.finish());
    observation[threw ? 'throws' : 'returns'](value);
    return observation;
  }

  private isPlainlySame({ this: self, args: before, result }: Call, args: unknown[], value: unknown): boolean {
    const { context, recorder } = this.runtime;
    if (!('returns' in result) || self !== undefined || result.args !== undefined || recorder.faults.length > 0)
      return false;
    for (let i = 0; i < before.length; i++) if (!matchesAsJson(context.realm, args[i], before[i] ?? null)) return false;
    return matchesAsJson(context.realm, value, result.returns);
  }
}
