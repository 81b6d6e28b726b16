import { getOrCreate, groupBy } from '../../collections.js';
import type { Observed } from '../../protocol/guest.js';
import { type Edit, joinEdits } from '../../store/edit.js';
import { type CallRecord, SavedCall, SavedCase } from '../../store/records.js';
import { secretIn } from '../../store/secrets.js';
import type { Call } from '../../values/call.js';
import { REFUSALS, recordAnew } from '../explain/notes.js';
import { type BlockProblem, currentCall, type Verdict } from '../judge/verdict.js';
import type { CaseMatch } from '../match/match.js';
import type { Project } from '../project.js';
import { type Action, actionFor, type Writer } from './policy.js';
import { secretInAnswers } from './secret-answers.js';

/** What is to be done with one verdict's call. */
export interface Decision {
  verdict: Verdict;
  action: Action;
}

export function recordOf({ file, fn, this: self, args, result, kind, faked, v }: Observed): CallRecord {
  return { file, fn, this: self, args, result, v, kind: kind === 'direct' ? undefined : kind, faked: faked && true };
}

/**
 * A case's records after some of its calls are replaced, dropped or added. Positions are all taken from the present
 * run, since old and new ones together would put the calls in an order that never was.
 */
export function rewriteCase(match: CaseMatch, decisions: Decision[], added: Observed[] = []): Edit {
  const { case: saved, report } = match;
  const actions = new Map(decisions.map(({ verdict, action }) => [verdict.saved ?? verdict.current, action]));
  const missing = new Set(
    decisions.filter(({ verdict }) => verdict.status === 'missing').map(({ verdict }) => verdict.saved),
  );
  const additions = new Set(added);
  const records = new Map<string, CallRecord>();
  const put = (record: CallRecord, at: number[]): void => {
    const plain = { ...record, via: saved.id, at: [] as number[] };
    getOrCreate(records, SavedCall.from(plain).line, () => plain).at?.push(...at);
  };
  for (const { saved: call, call: record, at, made } of match.slots) {
    const action = actions.get(call);
    // Pruning drops only the times that a call no longer happens.
    const pruned = action === 'drop' && (!made || !missing.has(call));
    if (!pruned)
      put(action === 'replace' && made && 'result' in made.call ? recordOf(made.call) : record, [made?.at ?? at]);
  }
  for (const { call, at } of match.unclaimed) {
    if ('result' in call && (actions.get(call) === 'replace' || additions.has(call))) put(recordOf(call), [at]);
  }
  const results = new Map(decisions.map(({ verdict }) => [verdict.saved, currentCall(verdict)?.result]));
  for (const call of match.calls.filter(({ kind }) => kind === 'inner')) {
    if (actions.get(call) === 'replace') put({ ...call.record, result: results.get(call) as Call['result'] }, []);
    else if (actions.get(call) !== 'drop') put(call.record, []);
  }
  for (const call of added) if (call.kind === 'inner') put(recordOf(call), []);

  const callbacksSettled = decisions.some(
    ({ verdict }) => verdict.kind === 'callback' && (verdict.change || verdict.status === 'missing'),
  );
  const callbacks = callbacksSettled ? report.callbacks : (saved.record.callbacks ?? 0);
  const answers = { ...saved.record.answers, ...report.answers };
  const { record } = SavedCase.from(saved.file, saved.source, callbacks, answers, saved.format);
  const kept = { ...record, case: saved.id };
  const calls = [...records.values()].map((each) => SavedCall.from({ ...each, at: each.at?.sort((a, b) => a - b) }));
  return {
    remove: [saved, ...match.calls],
    add: calls.length > 0 ? [new SavedCase(JSON.stringify(kept), kept), ...calls] : [],
  };
}

function editFor(decisions: Decision[]): Edit {
  const edits = [...groupBy(decisions, ({ verdict }) => verdict.match?.case.id).values()].flatMap((group): Edit[] => {
    const { match } = (group[0] as Decision).verdict;
    if (match) return [rewriteCase(match, group)];
    return group.map(({ verdict, action }) => {
      const [saved, result] = [verdict.saved as SavedCall, currentCall(verdict)?.result];
      return {
        remove: [saved],
        add: action === 'replace' && result ? [SavedCall.from({ ...saved.record, result })] : [],
      };
    });
  });
  return joinEdits(edits);
}

export function decide(writer: Writer, verdicts: Verdict[]): Decision[] {
  return verdicts
    .map((verdict) => ({ verdict, action: actionFor(writer, verdict.status) }))
    .filter(({ action }) => action !== 'keep');
}

/** Carries out decisions on saved calls, except those that would store a credential. */
export async function storeDecisions(
  project: Project,
  decisions: Decision[],
  dryRun = false,
): Promise<{ done: Decision[]; refused: BlockProblem[] }> {
  const refused: BlockProblem[] = [];
  const done = decisions.filter(({ verdict, action }) => {
    // No answer to the new question is known, so there is no result to store.
    if (action === 'replace' && verdict.match?.report.departures?.length) {
      const problem = { file: verdict.file, line: verdict.line, message: recordAnew(verdict) };
      if (verdict.departure) refused.push({ block: verdict.block, problem });
      return false;
    }
    const guarded = action === 'replace' && !project.options.allowSecrets;
    const { current, match } = verdict;
    const inAnswers = (): string | undefined =>
      match && secretInAnswers(project, match.report.answers, match.case.record.answers);
    const secret = guarded && (secretIn(JSON.stringify(current ?? null)) ?? inAnswers());
    if (secret)
      refused.push({
        block: verdict.block,
        problem: { file: verdict.file, line: verdict.line, message: REFUSALS.secret(secret) },
      });
    return !secret;
  });
  if (!dryRun) await project.workingStore.commit(editFor(done));
  return { done, refused };
}
