import type { CaseReport, Faulted, GuestSettings, Observed, Sought } from '../protocol/guest.js';
import { type CallKind, givesNothingBack, isDirect } from '../values/call.js';
import type { Format } from '../values/format.js';
import { formatMark } from '../values/format.js';
import { expressionPath, pathOf } from '../values/function-path.js';
import type { Realm } from '../values/realm.js';
import { EffectWatch } from './effect-watch.js';
import type { Evidence } from './evidence.js';
import type { Recording, Site } from './frame.js';
import { InnerBudget, type InnerLimits } from './inner-budget.js';
import type { Copying, Observation } from './observation.js';
import { demoteRendering } from './rendering.js';
import { SetUp } from './set-up.js';

export interface LogOptions {
  limits: InnerLimits & Pick<GuestSettings, 'valueBytes' | 'valueLevels'>;
  realm: Realm;
  /** The probe's file. */
  file: string;
  format: Format;
  sought: Sought;
  /** Whether to gather inner calls besides the sought ones, as a probe does and a replay needn't. */
  gathers: boolean;
  /** Set for a case that jinsta wrote. */
  evidence?: Evidence;
}

/** The search for one function's saved inner calls. */
interface Search {
  inputs: Set<string>;
  /** The inputs, each followed by its result, that have not turned up yet. Once all have, no other call could matter. */
  unseen: Set<string>;
  longest: number;
  looks: number;
}

/** Twice what a probe looks at by default, so that a refactor which makes a few more calls loses none. */
const MOST_SEARCH_LOOKS = 2000;
/** These are no settings, since a replay must count a case's callbacks as its save did. */
const MOST_CALLBACKS = 1000;
const CALLBACK_BYTES = 64 * 1024;
const CALLBACK_TOTAL_BYTES = 1024 * 1024;
const PRINTED_LATER = expressionPath('(printed later)');

/** The distinct calls of one probe. */
export class CallLog {
  /** What is printed when no direct call is running any more, by timers and the like. */
  readonly afterwards: EffectWatch | undefined;
  readonly setUp: SetUp;
  /** A replay looks only at the expressions that were saved, and most cases have none. */
  readonly wantsExpressions: boolean;
  private readonly faulted: Faulted[] = [];
  private readonly positions = { direct: 0, callback: 0 };
  private readonly calls = new Map<string, Observed>();
  private readonly candidates = new Set<Observed>();
  private readonly byPackage = new Set<number>();
  private readonly searches = new Map<string, Search>();
  private readonly budget: InnerBudget;
  private callbackBytes = 0;
  /** Whether a package has run reducers on drafts, and whether the probe has looked at anything since. */
  private reducers: 'none' | 'unchecked' | 'checked' = 'none';

  constructor(readonly options: LogOptions) {
    this.budget = new InnerBudget(options.limits);
    this.setUp = new SetUp(options.realm);
    this.wantsExpressions = options.gathers || Object.keys(options.sought.expressions).length > 0;
    this.afterwards =
      options.format.recordsEffects && !options.evidence ? new EffectWatch(options.realm, options.file) : undefined;
    for (const [key, calls] of Object.entries(options.sought.inner)) {
      const inputs = calls.map(([each]) => each);
      const longest = inputs.reduce((most, each) => Math.max(most, each.length), 0);
      this.searches.set(key, {
        inputs: new Set(inputs),
        unseen: new Set(calls.map((call) => call.join('\n'))),
        longest,
        looks: 0,
      });
    }
  }

  /** Hears that the probe has looked at something: through an expression that runs no reducer, or a selector. */
  noteLook(): void {
    if (this.reducers === 'unchecked') this.reducers = 'checked';
  }

  nextPosition(kind: CallKind): number | undefined {
    return kind === 'direct' || kind === 'callback' ? this.positions[kind]++ : undefined;
  }

  /** The limits to copy a call's values within, or `undefined` when the call is not to be recorded. */
  admit(site: Site, kind: CallKind, isFaked: boolean): Copying | undefined {
    const { limits, format, gathers, evidence } = this.options;
    const position = this.positions.direct - 1;
    const encoding =
      evidence && kind !== 'inner'
        ? (isOutcome: boolean) => evidence.optionsAt(position, isOutcome, kind === 'callback')
        : undefined;
    const within = (bytes: number): Copying => ({ bytes, levels: limits.valueLevels, format, encoding });
    if (kind === 'callback') return this.admitsCallback(site) ? within(CALLBACK_BYTES) : undefined;
    if (kind !== 'inner') return within(limits.valueBytes);
    const search = this.searches.get(site.key);
    const searches = search !== undefined && (gathers || search.unseen.size > 0) && ++search.looks <= MOST_SEARCH_LOOKS;
    const isGathered = (gathers || isFaked) && this.budget.admits(site);
    if (!searches) return isGathered ? within(this.budget.callBytes) : undefined;
    // The encoder's estimate of a size can be several times the JSON's length.
    const inputBytes = isGathered ? undefined : 8 * search.longest + 100;
    return { ...within(Math.max(limits.innerCallBytes, inputBytes ?? 0)), inputBytes };
  }

  /** Whether an inner call's result is worth copying, now that its inputs are known. */
  wantsResult(site: Site, { key }: Observation): boolean {
    return this.options.gathers || !!this.searches.get(site.key)?.inputs.has(key);
  }

  add(recording: Recording, plain: boolean): void {
    const { site, kind, at, observation, under } = recording;
    const { inputs, result, fault } = observation;
    const positions = at === undefined ? [] : [at];
    if (kind === 'direct') this.options.evidence?.noteGiven(observation.given?.value, at as number);
    if (kind === 'callback') this.callbackBytes += observation.size;
    if (recording.byPackage) this.byPackage.add(at as number);
    if (recording.byPackage === 'withDraft') this.reducers = 'unchecked';
    if (kind === 'direct' && !recording.byPackage && result && !givesNothingBack(result)) this.noteLook();
    const isOptional = kind === 'inner' || kind === 'callback';
    if (fault?.kind === 'tooBig' && isOptional) this.budget.takes(site, Number.POSITIVE_INFINITY);
    else if (fault && kind !== 'inner') {
      const faulted = { file: site.file, fn: site.info.fn, ...inputs, kind, at: positions, fault };
      this.faulted.push(faulted);
      if (fault.kind === 'tooBig') this.noteHandling(faulted, observation);
    }
    // A call that merely passes a skipped value along doesn't need it, and one that met a fault has passed that upward.
    if (fault || !result) return;

    const values = `${observation.key}\n${JSON.stringify(result)}`;
    const key = `${site.key}\n${kind === 'callback'}\n${values}`;
    const search = this.searches.get(site.key);
    search?.unseen.delete(values);
    // What a handler does with its request and response shows in what `$request` gives.
    if (kind === 'inner' && key.includes('{"$":"HTTP"')) return;
    const known = this.calls.get(key);
    if (known) {
      known.at.push(...positions);
      if (known.under.at(-1) !== under) known.under.push(under);
      known.plain &&= plain;
      if (kind === 'direct') known.kind = kind;
      this.noteHandling(known, observation);
      return;
    }
    const isSought = search?.inputs.has(observation.key);
    const isCandidate = kind === 'inner' && !isSought;
    const { faked, callees } = recording;
    if (isCandidate && !((this.options.gathers || faked) && this.budget.takes(site, key.length))) return;
    // One shape for all, since a spread here would cost as much as copying the call's values. JSON drops what is undefined.
    const call: Observed = {
      file: site.file,
      fn: site.info.fn,
      this: inputs.this,
      args: inputs.args,
      kind,
      at: positions,
      result,
      v: formatMark(this.options.format).v,
      plain,
      under: [under],
      callees: Array.from(callees),
      faked,
      exported: site.info.exported,
      reduces: recording.reduces || undefined,
      ignoresThis: site.info.ignoresThis,
    };
    this.calls.set(key, call);
    this.noteHandling(call, observation);
    if (isCandidate) this.candidates.add(call);
  }

  report(): Pick<CaseReport, 'calls' | 'faulted' | 'leftOut' | 'callbacks'> {
    const all = Array.from(this.calls.values()).concat(this.printedLater());
    const setUp = this.setUp.among(all);
    for (const call of all) if (setUp.has(call)) call.isSetUp = true;
    const failed = this.faulted.filter((call) => !setUp.has(call));
    const { demoted, faulted } = demoteRendering(all, failed, this.byPackage, this.reducers === 'checked');
    const candidates = [...this.candidates, ...demoted].filter(({ kind }) => kind === 'inner');
    for (const { at } of all) if (at.length > 1) at.sort((a, b) => a - b);
    const calls = this.options.gathers && candidates.length > 0 ? this.withinBudget(all, candidates) : all;
    return { calls, faulted, leftOut: this.budget.report(), callbacks: this.positions.callback };
  }

  private withinBudget(all: Observed[], candidates: Observed[]): Observed[] {
    const chosen = this.budget.choose(candidates.filter(({ fn }) => !pathOf(fn).isAnonymous));
    const dropped = new Set(candidates.filter((call) => !chosen.has(call)));
    return all.filter((call) => !dropped.has(call));
  }

  private noteHandling(call: Observed | Faulted, { given, args }: Observation): void {
    if (given && isDirect(call.kind))
      this.setUp.noteCall({ call, values: given.value === undefined ? args : [given.value] });
  }

  /** Where no direct call gives anything back, what their timers print is all that there is to see. */
  private printedLater(): Observed[] {
    const { file, format, sought } = this.options;
    const { prints = '' } = this.afterwards?.finish() ?? {};
    const isAllThereIs = (): boolean =>
      [...this.calls.values()].every(({ kind, result }) => !isDirect(kind) || givesNothingBack(result));
    if (!sought.expressions[PRINTED_LATER] && !(prints && isAllThereIs())) return [];
    const call = { file, fn: PRINTED_LATER, args: [], result: { returns: prints }, ...formatMark(format) };
    return [{ ...call, kind: 'expression', at: [0], plain: false, under: [], callees: [] }];
  }

  private admitsCallback({ file, info }: Site): boolean {
    if (this.positions.callback > MOST_CALLBACKS) this.budget.leaveOut(file, info.fn, 'count');
    else if (this.callbackBytes > CALLBACK_TOTAL_BYTES) this.budget.leaveOut(file, info.fn, 'total');
    else return true;
    return false;
  }
}
