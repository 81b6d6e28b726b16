import { groupBy } from '../../collections.js';
import type { CaseReport, Faulted, Observed } from '../../protocol/guest.js';
import type { CallRecord, SavedCall, SavedCase } from '../../store/records.js';
import { type CallKind, type FunctionRef, functionKey, type Inputs, keyOf } from '../../values/call.js';
import type { Leniency } from '../../values/compare.js';
import { sameResult } from '../../values/compare-calls.js';
import { labelOf } from '../../values/function-path.js';

/** One time that a call was made in a case. */
export interface Occurrence<T> {
  call: T;
  at: number;
  key: string;
}

export type Made = Occurrence<Observed | Faulted>;

/** One time that a saved direct or callback call was made, and what answers to it now. */
export interface Slot extends Occurrence<CallRecord> {
  saved: SavedCall;
  made: Made | undefined;
}

/** A case's saved calls, set against one run of it. */
export interface CaseMatch {
  case: SavedCase;
  calls: SavedCall[];
  report: CaseReport;
  slots: Slot[];
  /** The calls other than inner ones that answer to no saved one. */
  unclaimed: Made[];
}

const byPosition = (a: { at: number }, b: { at: number }): number => a.at - b.at;

/** A function gets another path when it is nested otherwise, or when a twin appears above it. */
const namesakeKey = (call: FunctionRef & Inputs): string => keyOf({ ...call, fn: labelOf(call.fn) });

/**
 * Pairs saved calls with present ones. Inputs decide first, since a refactor can shift positions. Then position does,
 * since an earlier regression can change a call's inputs, and a refactor can change which function answers it.
 */
function pair(slots: Slot[], made: Made[], kind: CallKind, isWritten: boolean): Made[] {
  const free = new Set(made);
  const claim = (slot: Slot, candidate: Made | undefined): void => {
    if (candidate && !slot.made && free.delete(candidate)) slot.made = candidate;
  };
  const inOrder = (waiting: Slot[], candidates: Made[] = []): void => {
    const left = candidates.filter((each) => free.has(each));
    for (const [i, slot] of waiting.filter((each) => !each.made).entries()) claim(slot, left[i]);
  };
  if (kind === 'expression') {
    const evaluations = new Map(made.map((each) => [each.key + each.at, each]));
    for (const slot of slots) claim(slot, evaluations.get(slot.key + slot.at));
    return [...free];
  }
  const [byKey, atPosition] = [groupBy(made, ({ key }) => key), new Map(made.map((each) => [each.at, each]))];
  // In a case that jinsta wrote, a direct call is a statement.
  if (isWritten && kind === 'direct') {
    for (const slot of slots) claim(slot, atPosition.get(slot.at));
    return [...free];
  }
  for (const [key, group] of groupBy(slots, (slot) => slot.key)) {
    if (group.length !== byKey.get(key)?.length) {
      for (const slot of group) if (atPosition.get(slot.at)?.key === key) claim(slot, atPosition.get(slot.at));
    }
    inOrder(group, byKey.get(key));
  }
  if (kind === 'direct') {
    const namesakes = groupBy(free, ({ call }) => namesakeKey(call));
    const waiting = slots.filter((slot) => !slot.made);
    for (const [key, group] of groupBy(waiting, ({ call }) => namesakeKey(call))) inOrder(group, namesakes.get(key));
  }
  if (slots.every((slot) => slot.made)) return [...free];
  const byFunction = groupBy(made, ({ call }) => functionKey(call));
  for (const slot of slots) {
    const there = atPosition.get(slot.at);
    if (slot.made || !there) continue;
    const sameArguments = kind === 'direct' && JSON.stringify(there.call.args) === JSON.stringify(slot.call.args);
    if (sameArguments || functionKey(there.call) === functionKey(slot.call)) claim(slot, there);
  }
  if (kind === 'callback')
    for (const [key, group] of groupBy(slots, ({ call }) => functionKey(call))) inOrder(group, byFunction.get(key));
  return [...free];
}

export function matchCase(savedCase: SavedCase, calls: SavedCall[], report: CaseReport): CaseMatch {
  const match: CaseMatch = { case: savedCase, calls, report, slots: [], unclaimed: [] };
  for (const kind of ['direct', 'expression', 'callback'] as const) {
    const slots = calls
      .filter((saved) => saved.kind === kind)
      .flatMap((saved): Slot[] => {
        const [call, key] = [saved.record, saved.key];
        return (call.at ?? [0]).map((at) => ({ saved, call, at, key, made: undefined }));
      });
    const made = [...report.calls, ...report.faulted]
      .filter((call) => call.kind === kind)
      .flatMap((call): Made[] => {
        const key = keyOf(call);
        return call.at.map((at) => ({ call, at, key }));
      });
    if (slots.length + made.length === 0) continue;
    match.unclaimed = match.unclaimed.concat(
      pair(slots.sort(byPosition), made.sort(byPosition), kind, !!savedCase.record.written),
    );
    match.slots = match.slots.concat(slots);
  }
  return match;
}

/** A saved inner call, and the present one with the same inputs that answers to it. */
export interface InnerPair {
  saved: SavedCall;
  made: Observed | undefined;
  isEqual: boolean;
  /** Whether the case has saved other results for the same inputs. */
  hasTwins: boolean;
}

/** Inner calls have no positions. Each is paired with one that gives its result, or else with one that is left over. */
export function pairInner({ calls, report }: CaseMatch, leniency: Leniency): InnerPair[] {
  const inner = calls.filter(({ kind }) => kind === 'inner');
  const made = groupBy(inner.length > 0 ? report.calls : [], keyOf);
  return [...groupBy(inner, (saved) => saved.key)].flatMap(([key, group]) => {
    const candidates = made.get(key) ?? [];
    const equals = group.map(({ record }) => candidates.find((current) => sameResult(record, current, leniency)));
    const others = candidates.filter((current) => !equals.includes(current));
    const hasTwins = group.length > 1;
    return group.map((saved, i) => ({ saved, made: equals[i] ?? others.shift(), isEqual: !!equals[i], hasTwins }));
  });
}
