import { groupBy } from '../../collections.js';
import type { Settings } from '../../options.js';
import type { Problem } from '../../problem.js';
import { isWrittenInProbe } from '../../protocol/compiled.js';
import type { CaseReport, Fault, Observed } from '../../protocol/guest.js';
import type { FileState } from '../../protocol/jobs.js';
import type { Status } from '../../results.js';
import type { SavedCall } from '../../store/records.js';
import { type Call, type FunctionRef, keyOf, labelOf, sameInputs, sameResult } from '../../values/call.js';
import { asTagged } from '../../values/value.js';
import type { CaseMatch, Slot } from './match.js';
import { caseProblem, problemFor } from './messages.js';
import { fails, savedVerdict, type Verdict } from './verdict.js';

export type Files = ReadonlyMap<string, FileState>;

export function lineOf(files: Files, { file, fn }: FunctionRef): number | null {
  const state = files.get(file);
  return (state?.state === 'compiled' && state.lines.get(fn)) || null;
}

/** A probe that waits for a call which never settles has shown just what that call does. */
export function realStop({ stopped, calls }: CaseReport): Fault | undefined {
  return stopped?.kind === 'unsettled' && calls.some(({ result }) => 'pending' in result) ? undefined : stopped;
}

function isConstruction({ fn, result }: Call): boolean {
  const made = 'returns' in result ? asTagged(result.returns) : undefined;
  return (made?.$ === 'shared' ? asTagged(made.value) : made)?.class === labelOf(fn);
}

/** Judges the saved calls of one case. */
export class CaseJudge {
  /** What kept the case from running whole. Then a call that didn't happen is not known to be gone. */
  private readonly obstacle: Fault | undefined;

  constructor(
    private readonly match: CaseMatch,
    private readonly files: Files,
    private readonly settings: Settings,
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
    const outer = [...groupBy(this.match.slots, (slot) => slot.saved).values()].map((slots) => {
      const verdicts = slots.map((slot) => this.judgeSlot(slot, slot === early));
      return verdicts.find(fails) ?? (verdicts[0] as Verdict);
    });
    const verdicts = [...outer, ...this.extraCallbacks(), ...this.judgeInner(outer.some(fails))];
    const unexplained = this.obstacle && !verdicts.some(({ status }) => status === 'problem' || status === 'missing');
    return { verdicts, problems: unexplained ? [caseProblem(this.obstacle, this.match.case.file, this.settings)] : [] };
  }

  private verdict(saved: SavedCall, status: Status, more: Partial<Verdict> = {}): Verdict {
    const { match, files } = this;
    return { ...savedVerdict(saved, status, lineOf(files, saved), match.case.record.name ?? null), match, ...more };
  }

  private made(saved: SavedCall, status: Status, current: Observed): Verdict {
    return this.verdict(saved, status, { current, faked: !!current.faked, callees: current.callees });
  }

  private judgeSlot({ saved, call, made }: Slot, early: boolean): Verdict {
    if (!made) return this.notMade(saved);
    const current = made.call;
    if ('fault' in current) {
      const problem = problemFor(
        current.fault,
        { file: current.file, line: lineOf(this.files, current) },
        this.settings,
      );
      return this.verdict(saved, 'problem', { problem });
    }
    // What a callback is given is an output of the code that calls it.
    if (saved.kind === 'callback' && !sameInputs(call, current, this.settings))
      return { ...this.made(saved, 'regressed', current), change: 'arguments' };
    if (!sameResult(call, current, this.settings)) return this.made(saved, 'regressed', current);
    return early ? { ...this.made(saved, 'regressed', current), change: 'order' } : this.made(saved, 'same', current);
  }

  private notMade(saved: SavedCall): Verdict {
    const state = this.files.get(saved.file);
    const lost = saved.kind === 'inner' ? 'retired' : 'missing';
    if (state?.state === 'broken') return this.verdict(saved, 'problem', { problem: state.problem });
    const { report, case: savedCase } = this.match;
    if (state && !isWrittenInProbe(saved.fn) && lineOf(this.files, saved) === null) {
      // `new` still worked, so the class has merely lost its written constructor.
      const implicit = !this.obstacle && report.stray.length === 0 && isConstruction(saved.record);
      return implicit ? this.verdict(saved, 'retired') : this.verdict(saved, lost, { gone: true });
    }
    const obstacle = this.obstacle ?? (saved.kind === 'direct' ? (report.stray[0] ?? this.newThrow()) : undefined);
    return obstacle
      ? this.verdict(saved, 'problem', { problem: caseProblem(obstacle, savedCase.file, this.settings) })
      : this.verdict(saved, lost);
  }

  /** A direct call that throws where it didn't has cut its statement short. */
  private newThrow(): Fault | undefined {
    const slot = this.match.slots.find(
      ({ call, made }) => made && 'result' in made.call && 'throws' in made.call.result && !('throws' in call.result),
    );
    return slot && { kind: 'threw', error: `a new throw in ${labelOf(slot.call.fn)}` };
  }

  /** The first callback call that now comes before one it used to follow. */
  private outOfOrder(): Slot | undefined {
    const paired = this.match.slots.filter(({ saved, made, key }) => saved.kind === 'callback' && made?.key === key);
    return paired.find((slot, i) => i > 0 && (slot.made?.at as number) < (paired[i - 1]?.made?.at as number));
  }

  /** A callback that is called more often than it was, or at all, has changed as much as one that is called less. */
  private extraCallbacks(): Verdict[] {
    const { match } = this;
    const lost = match.slots.filter(({ saved, made }) => saved.kind === 'callback' && !made).length;
    if (this.obstacle || match.report.callbacks + lost <= (match.case.record.callbacks ?? 0)) return [];
    const extra = new Set(
      match.unclaimed.flatMap(({ call }) => (call.kind === 'callback' && 'result' in call ? [call] : [])),
    );
    const caseName = match.case.record.name ?? null;
    return [...extra].map((current) => {
      const { file, fn, kind } = current;
      return {
        status: 'regressed',
        block: 'replay',
        file,
        fn,
        kind,
        line: null,
        caseName,
        saved: undefined,
        current,
        change: 'extra',
        match,
      };
    });
  }

  /**
   * An inner call is the same if its result still occurs. Where its inputs don't show all that it depends on, another
   * result is no proof of a regression, and counts as one only if the case's own calls changed too.
   */
  private judgeInner(caseFails: boolean): Verdict[] {
    const inner = this.match.calls.filter(({ kind }) => kind === 'inner');
    const made = groupBy(inner.length > 0 ? this.match.report.calls : [], keyOf);
    return [...groupBy(inner, (saved) => saved.key)].flatMap(([key, group]) => {
      const candidates = made.get(key) ?? [];
      const equals = group.map(({ record }) =>
        candidates.find((current) => sameResult(record, current, this.settings)),
      );
      const others = candidates.filter((current) => !equals.includes(current));
      return group.map((saved, i) => {
        const equal = equals[i];
        if (equal) return this.made(saved, 'same', equal);
        const hiddenState = group.length > 1 || saved.fn.includes('#');
        const other = others.shift();
        return other && (caseFails || !hiddenState) ? this.made(saved, 'regressed', other) : this.notMade(saved);
      });
    });
  }
}
