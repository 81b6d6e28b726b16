import type { Settings } from '../../options.js';
import type { AloneReport, Observed } from '../../protocol/guest.js';
import type { JobResult } from '../../protocol/jobs.js';
import type { SavedCall } from '../../store/records.js';
import { sameResult } from '../../values/compare-calls.js';
import { problemFor } from '../explain/messages.js';
import { type Caller, innerFacts, outerFacts } from './facts.js';
import { lineOf } from './judge-case.js';
import { INNER_RULES } from './rules/inner.js';
import { OUTER_RULES, SAME } from './rules/outer.js';
import { ruling } from './rules/rule.js';
import { UNMADE_RULES, type UnmadeFacts } from './rules/unmade.js';
import { type Criteria, currentCall, type Finding, type Suspect, subjectOf, type Verdict } from './verdict.js';

/** A saved inner call that a direct call was seen to make. */
export interface Sighting {
  call: Observed;
  callers: Caller[];
}

/** What came of asking a suspect's callers. */
export interface Hearing {
  sightings: Sighting[];
  /** Whether a direct call stopped early, and so may have made more than was seen. */
  isPartial: boolean;
  /** Whether it was recorded under callers that can't be replayed, and its function still takes what it took. */
  standsAlone: boolean;
}

const caseNameOf = (saved: SavedCall): string | null => saved.cases?.find(Boolean) ?? null;

/** Nearly every call of a large project ends here, so it is one plain literal. */
export function same(saved: SavedCall, line: number | null, caseName = caseNameOf(saved)): Verdict {
  const { file, fn, kind } = saved;
  return { status: 'same', rule: SAME.rule, block: 'replay', file, fn, kind, line, caseName, saved };
}

/** Judges calls that were made alone. The job reports only those that didn't give exactly their saved results. */
export function judgeAlone(
  calls: SavedCall[],
  { alone, files }: JobResult,
  settings: Settings,
  criteria: Criteria,
): Finding[] {
  const findingOf = (saved: SavedCall, line: number | null, report: AloneReport): Finding => {
    const { kind, record } = saved;
    const subject = { ...subjectOf(saved, line, caseNameOf(saved)), saved };
    const unmade = (facts: Omit<UnmadeFacts, 'kind'>): Finding => {
      const decided = ruling(UNMADE_RULES, { kind, ...facts });
      // Its callers may no longer make it, or may set up what it lacked.
      const needsCallers = kind === 'inner' && decided.problem && files.get(saved.file)?.state !== 'broken';
      const { problem, gone } = decided;
      return needsCallers ? { ...subject, status: 'suspect', problem, gone } : { ...subject, ...decided };
    };
    switch (report.outcome) {
      case 'alike':
        return { ...subject, current: { ...record, result: report.result }, ...SAME };
      case 'differs': {
        const made = { ...subject, current: { ...record, result: report.result }, callees: report.callees };
        if (kind === 'inner') return { ...made, status: 'suspect' };
        return { ...made, ...ruling(OUTER_RULES, outerFacts(record, made.current, 'direct', criteria)) };
      }
      case 'outdated':
        return unmade({ isOutdated: true });
      case 'gone':
        return unmade(line === null ? { isGone: true, hidingPlace: criteria.mayHide(saved) } : {});
      case 'fault':
        return unmade({ fault: problemFor(report.fault, subject, settings) });
      default:
        return same(saved, line);
    }
  };
  const reports = new Map(alone.filter(({ outcome }) => outcome !== 'witnessed').map((each) => [each.index, each]));
  return calls.map((saved, index) => {
    const line = lineOf(files, saved);
    const report = reports.get(index);
    return report ? findingOf(saved, line, report) : same(saved, line);
  });
}

export function judgeSuspect(suspect: Suspect, hearing: Hearing, criteria: Criteria): Verdict {
  const { status: _, problem: fault, current: __, ...subject } = suspect;
  const { record } = suspect.saved;
  const { sightings, standsAlone, isPartial } = hearing;
  const seen = sightings.find(({ call }) => sameResult(record, call, criteria)) ?? sightings[0];
  if (seen) {
    const callers = sightings.flatMap((each) => each.callers);
    const decided = ruling(INNER_RULES, innerFacts(record, seen.call, callers, criteria));
    return { ...subject, current: { ...record, result: seen.call.result }, ...decided };
  }
  const current = currentCall(suspect);
  const decided = ruling(INNER_RULES, {
    ...(current && innerFacts(record, current, [], criteria)),
    fault,
    unseen: standsAlone ? 'recorded' : isPartial ? 'unsure' : 'unreached',
  });
  return { ...subject, current: decided.status === 'retired' ? undefined : current, ...decided };
}

/** The verdict of a call whose case has been lost from calls.jin. */
export function judgeCaseless(saved: SavedCall): Verdict {
  const message = `Its case ${saved.via} is not in calls.jin, so it can't be replayed. Restore that line from git, or drop the call with \`jinsta forget\`.`;
  const fault = { file: saved.file, line: null, message };
  return { ...subjectOf(saved, null, null), ...ruling(UNMADE_RULES, { kind: saved.kind, fault }) };
}
