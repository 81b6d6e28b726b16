import { groupBy } from '../../collections.js';
import type { Settings } from '../../options.js';
import type { Problem } from '../../problem.js';
import type { CaseReport, Fault, Observed } from '../../protocol/guest.js';
import type { FileState } from '../../protocol/jobs.js';
import type { SavedCall } from '../../store/records.js';
import { type Call, type FunctionRef, givesNothingBack, isDirect } from '../../values/call.js';
import { labelOf, pathOf } from '../../values/function-path.js';
import { asTagged } from '../../values/value.js';
import { caseProblem, problemFor } from '../explain/messages.js';
import { type CaseMatch, pairInner, type Slot } from '../match/match.js';
import { type Caller, innerFacts, outerFacts, showsNothing } from './facts.js';
import { INNER_RULES } from './rules/inner.js';
import { OUTER_RULES, SAME } from './rules/outer.js';
import { OUTSIDE_RULES } from './rules/outside.js';
import { type Ruling, ruling } from './rules/rule.js';
import { UNMADE_RULES } from './rules/unmade.js';
import { type Criteria, fails, type Subject, subjectOf, type Verdict } from './verdict.js';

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
    private readonly criteria: Criteria,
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

  private subject(saved: SavedCall): Subject {
    const { match, files } = this;
    return { ...subjectOf(saved, lineOf(files, saved), match.case.record.name ?? null), match };
  }

  private made(saved: SavedCall, current: Observed, decided: Ruling): Verdict {
    return { ...this.subject(saved), current, faked: !!current.faked, callees: current.callees, ...decided };
  }

  private judgeSlot({ saved, call, made, at }: Slot, crossedCommand: boolean): Verdict {
    // What happens while modules load is attributed to the first call.
    const departure = this.match.report.departures?.find((each) => Math.max(each.at, 0) === at);
    if (departure && saved.kind === 'direct') return { ...this.subject(saved), ...ruling(OUTSIDE_RULES, departure) };
    if (!made) return this.notMade(saved);
    const current = made.call;
    if ('fault' in current) {
      const place = { file: current.file, line: lineOf(this.files, current) };
      const fault = problemFor(current.fault, place, this.settings);
      return { ...this.subject(saved), ...ruling(UNMADE_RULES, { kind: saved.kind, fault }) };
    }
    // Format 1 stored a callback's `this` whether or not it was used.
    const expected = current.ignoresThis && saved.kind === 'callback' ? withThisOf(current, call) : call;
    const facts = {
      ...outerFacts(expected, current, saved.kind, this.criteria),
      stoppedWriting: this.stoppedWriting(call, current),
      crossedCommand,
    };
    return this.made(saved, current, ruling(OUTER_RULES, facts));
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
    const { report, case: savedCase } = this.match;
    // A written case's call only goes by its function's name, which may have changed long ago.
    const isGone =
      !!state && !savedCase.record.written && !pathOf(saved.fn).isInProbe && lineOf(this.files, saved) === null;
    const obstacle = this.obstacle ?? (isDirect(saved.kind) ? (report.stray[0] ?? this.newThrow()) : undefined);
    const facts = {
      kind: saved.kind,
      fault: state?.state === 'broken' ? state.problem : undefined,
      isGone,
      stillConstructs: !this.obstacle && report.stray.length === 0 && isConstruction(saved.record),
      hidingPlace: isGone && state.state !== 'broken' ? this.criteria.mayHide(saved) : undefined,
      obstacle: obstacle && caseProblem(obstacle, savedCase.file, this.settings),
    };
    return { ...this.subject(saved), ...ruling(UNMADE_RULES, facts) };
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
    const { commands = [] } = this.match.case.record.written ?? {};
    for (const slot of this.match.slots) {
      if (slot.saved.kind !== 'callback' || !slot.made) continue;
      const { at } = slot.made;
      const isCommand = givesNothingBack(slot.call.result) || commands.includes(labelOf(slot.call.fn));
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
      return { ...about, file, fn, kind, saved: undefined, current, ...ruling(OUTER_RULES, { isExtra: true }) };
    });
  }

  private judgeInner(): Verdict[] {
    const { match, criteria } = this;
    return pairInner(match, criteria).map(({ saved, made, isEqual, hasTwins }) => {
      if (!made) return this.notMade(saved);
      if (isEqual) return this.made(saved, made, SAME);
      const decided = ruling(INNER_RULES, {
        ...innerFacts(saved.record, made, this.callersOf(made), criteria),
        hasHiddenInputs: hasTwins || pathOf(saved.fn).isPrivate,
      });
      if (decided.status !== 'retired') return this.made(saved, made, decided);
      // What was made is another call, and a case that stopped early may have been about to make the saved one.
      return this.obstacle ? this.notMade(saved) : { ...this.subject(saved), ...decided };
    });
  }
}

function withThisOf(current: Call, saved: Call): Call {
  return current.this === undefined
    ? saved
    : { ...saved, this: current.this, result: { ...saved.result, this: current.result.this } };
}
