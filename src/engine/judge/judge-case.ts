import { groupBy } from '../../collections.js';
import type { Settings } from '../../options.js';
import type { Problem } from '../../problem.js';
import type { CaseReport, Fault, Observed } from '../../protocol/guest.js';
import type { FileState } from '../../protocol/jobs.js';
import type { SavedCall } from '../../store/records.js';
import { type Call, type FunctionRef, givesNothingBack, isDirect, keyOf } from '../../values/call.js';
import { sameResult } from '../../values/compare-calls.js';
import { labelOf, pathOf } from '../../values/function-path.js';
import { asTagged } from '../../values/value.js';
import { caseProblem, problemFor } from '../explain/messages.js';
import type { CaseMatch, Slot } from '../match/match.js';
import { fails, type Rules, type Standing, savedVerdict, type Verdict } from './verdict.js';
import { type Caller, showsNothing, type Weight, weighCallback, weighDirect, weighInner } from './weigh.js';

export type Files = ReadonlyMap<string, FileState>;

export function lineOf(files: Files, { file, fn }: FunctionRef): number | null {
  const state = files.get(file);
  return (state?.state === 'compiled' && state.lines.get(fn)) || null;
}

/** A probe that waits for a call which never settles has shown just what that call does. */
export function realStop({ stopped, calls }: CaseReport): Fault | undefined {
  return stopped?.kind === 'unsettled' && calls.some(({ result }) => 'pending' in result) ? undefined : stopped;
}

/** The file and the name behind a key of a result's `state`. */
export function variableOf(call: FunctionRef, key: string): { file: string; name: string } {
  const at = key.lastIndexOf('#');
  return { file: at === -1 ? call.file : key.slice(0, at), name: key.slice(at + 1) };
}

function isConstruction({ fn, result }: Call): boolean {
  const made = 'returns' in result ? asTagged(result.returns) : undefined;
  return (made?.$ === 'shared' ? asTagged(made.value) : made)?.class === labelOf(fn);
}

/** Judges the saved calls of one case. */
export class CaseJudge {
  /** What kept the case from running whole. Then a call that didn't happen is not known to be gone. */
  readonly obstacle: Fault | undefined;
  /** By their positions in this run. */
  private readonly callers = new Map<number, Caller>();

  constructor(
    private readonly match: CaseMatch,
    private readonly files: Files,
    private readonly settings: Settings,
    private readonly rules: Rules,
  ) {
    const { report } = match;
    this.obstacle =
      realStop(report) ??
      report.faulted[0]?.fault ??
      report.faults[0] ??
      report.stray.find(({ kind }) => kind !== 'threw');
  }

  judge(): { verdicts: Verdict[]; problems: Problem[] } {
    const early = this.outOfOrder();
    const judged = this.match.slots.map((slot) => ({ slot, verdict: this.judgeSlot(slot, slot === early) }));
    const extra = this.extraCallbacks();
    this.noteCallers(judged, extra);
    const outer = [...groupBy(judged, ({ slot }) => slot.saved).values()].map((times) => {
      const verdicts = times.map(({ verdict }) => verdict);
      return verdicts.find(fails) ?? verdicts.find(({ status }) => status === 'inside') ?? (verdicts[0] as Verdict);
    });
    const verdicts = [...outer, ...extra, ...this.judgeInner()];
    const unexplained = this.obstacle && !verdicts.some(({ status }) => status === 'problem' || status === 'missing');
    return { verdicts, problems: unexplained ? [caseProblem(this.obstacle, this.match.case.file, this.settings)] : [] };
  }

  /** The direct calls that an inner call ran under. Call after `judge`. */
  callersOf({ under }: Observed): Caller[] {
    return (under.length > 0 ? under : [-1]).flatMap((at) => this.callers.get(at) ?? []);
  }

  /** What shows at the end of a case, or in a callback, may come from any of its calls. -1 stands for the whole case. */
  private noteCallers(judged: { slot: Slot; verdict: Verdict }[], extra: Verdict[]): void {
    const failing = [...judged.map(({ verdict }) => verdict).filter(fails), ...extra];
    const failsElsewhere = failing.some(({ kind }) => kind !== 'direct');
    const direct = judged.filter(({ slot }) => isDirect(slot.saved.kind));
    const isShownLater = direct.some(({ slot }) => slot.saved.kind === 'expression');
    const blank = (call: Call): boolean => showsNothing(call) && !isShownLater;
    // A direct call that is saved alone is judged alone, and is not among the slots.
    for (const call of this.match.report.calls.filter(({ kind }) => kind === 'direct'))
      for (const at of call.at) this.callers.set(at, { fails: failsElsewhere, showsNothing: blank(call) });
    for (const { slot, verdict } of direct) {
      if (slot.made && slot.saved.kind === 'direct')
        this.callers.set(slot.made.at, { fails: failsElsewhere || fails(verdict), showsNothing: blank(slot.call) });
    }
    const showsNothingAtAll = [...this.callers.values()].every((caller) => caller.showsNothing) && !isShownLater;
    this.callers.set(-1, { fails: failing.length > 0, showsNothing: showsNothingAtAll });
  }

  private verdict(saved: SavedCall, status: Standing, more: Partial<Verdict> = {}): Verdict {
    const { match, files } = this;
    return { ...savedVerdict(saved, status, lineOf(files, saved), match.case.record.name ?? null), match, ...more };
  }

  private made(saved: SavedCall, weight: Weight, current: Observed): Verdict {
    return this.verdict(saved, weight.status, { ...weight, current, faked: !!current.faked, callees: current.callees });
  }

  private judgeSlot({ saved, call, made }: Slot, early: boolean): Verdict {
    if (!made) return this.notMade(saved);
    const current = made.call;
    if ('fault' in current) {
      const place = { file: current.file, line: lineOf(this.files, current) };
      return this.verdict(saved, 'problem', { problem: problemFor(current.fault, place, this.settings) });
    }
    // Format 1 stored a callback's `this` whether or not it was used.
    const expected = current.ignoresThis && saved.kind === 'callback' ? withThisOf(current, call) : call;
    let weight = (saved.kind === 'callback' ? weighCallback : weighDirect)(expected, current, this.rules);
    if (weight.status !== 'regressed' && this.stoppedWriting(call, current)) weight = { status: 'regressed' };
    if (weight.status !== 'regressed' && early) weight = { status: 'regressed', change: 'order' };
    return this.made(saved, weight, current);
  }

  /** Whether a variable that the call used to write is still there, and is now left as it was. */
  private stoppedWriting(saved: Call, current: Call): boolean {
    return Object.keys(saved.result.state ?? {}).some((key) => {
      const { file, name } = variableOf(saved, key);
      const state = this.files.get(file);
      const isWritten = Object.keys(current.result.state ?? {}).some((each) => variableOf(current, each).name === name);
      return !isWritten && state?.state === 'compiled' && !!state.names?.includes(name);
    });
  }

  private notMade(saved: SavedCall): Verdict {
    const state = this.files.get(saved.file);
    const lost = saved.kind === 'inner' ? 'retired' : 'missing';
    if (state?.state === 'broken') return this.verdict(saved, 'problem', { problem: state.problem });
    const { report, case: savedCase } = this.match;
    const isGone = state && !pathOf(saved.fn).isInProbe && lineOf(this.files, saved) === null;
    if (isGone) {
      // `new` still worked, so the class has merely lost its written constructor.
      const implicit = !this.obstacle && report.stray.length === 0 && isConstruction(saved.record);
      return implicit ? this.verdict(saved, 'retired') : this.verdict(saved, lost, { gone: true });
    }
    const obstacle = this.obstacle ?? (isDirect(saved.kind) ? (report.stray[0] ?? this.newThrow()) : undefined);
    if (!obstacle) return this.verdict(saved, lost);
    return this.verdict(saved, 'problem', { problem: caseProblem(obstacle, savedCase.file, this.settings) });
  }

  /** A direct call that throws where it didn't has cut its statement short. */
  private newThrow(): Fault | undefined {
    const slot = this.match.slots.find(
      ({ call, made }) => made && 'result' in made.call && 'throws' in made.call.result && !('throws' in call.result),
    );
    return slot && { kind: 'threw', error: `a new throw in ${labelOf(slot.call.fn)}` };
  }

  /**
   * The first callback call that has crossed one that gives nothing back. Such a call is a command, and what comes
   * before or after it matters. Calls that answer with a value are questions, which may be asked in any order.
   */
  private outOfOrder(): Slot | undefined {
    let [latest, lastCommand] = [-1, -1];
    for (const slot of this.match.slots) {
      if (slot.saved.kind !== 'callback' || !slot.made) continue;
      const [{ at }, isCommand] = [slot.made, givesNothingBack(slot.call.result)];
      if (at < (isCommand ? latest : lastCommand)) return slot;
      latest = Math.max(latest, at);
      if (isCommand) lastCommand = at;
    }
    return undefined;
  }

  /** A callback that is called more often than it was, or at all, has changed as much as one that is called less. */
  private extraCallbacks(): Verdict[] {
    const { match } = this;
    const lost = match.slots.filter(({ saved, made }) => saved.kind === 'callback' && !made).length;
    if (this.obstacle || match.report.callbacks + lost <= (match.case.record.callbacks ?? 0)) return [];
    const extra = new Set(
      match.unclaimed.flatMap(({ call }) => (call.kind === 'callback' && 'result' in call ? [call] : [])),
    );
    const about = { block: 'replay', line: null, caseName: match.case.record.name ?? null, match } as const;
    return [...extra].map((current) => {
      const { file, fn, kind } = current;
      return { ...about, status: 'regressed', file, fn, kind, saved: undefined, current, change: 'extra' };
    });
  }

  /**
   * An inner call is the same if its result still occurs. Where its inputs don't show all that it depends on, another
   * result is no proof of a change, and counts as one only if its direct call changed too.
   */
  private judgeInner(): Verdict[] {
    const inner = this.match.calls.filter(({ kind }) => kind === 'inner');
    const made = groupBy(inner.length > 0 ? this.match.report.calls : [], keyOf);
    return [...groupBy(inner, (saved) => saved.key)].flatMap(([key, group]) => {
      const candidates = made.get(key) ?? [];
      const equals = group.map(({ record }) => candidates.find((current) => sameResult(record, current, this.rules)));
      const others = candidates.filter((current) => !equals.includes(current));
      return group.map((saved, i) => {
        const equal = equals[i];
        if (equal) return this.made(saved, { status: 'same' }, equal);
        const other = others.shift();
        if (!other) return this.notMade(saved);
        const callers = this.callersOf(other);
        const hasHiddenInputs = group.length > 1 || pathOf(saved.fn).isPrivate;
        if (hasHiddenInputs && !callers.some((caller) => caller.fails)) return this.notMade(saved);
        return this.made(saved, weighInner(saved.record, other, callers, this.rules), other);
      });
    });
  }
}

function withThisOf(current: Call, saved: Call): Call {
  return current.this === undefined
    ? saved
    : { ...saved, this: current.this, result: { ...saved.result, this: current.result.this } };
}
