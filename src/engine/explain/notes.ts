import { groupBy } from '../../collections.js';
import type { Settings } from '../../options.js';
import { type Problem, placeOf } from '../../problem.js';
import type { CaseReport, LeftOut, Observed, Warning } from '../../protocol/guest.js';
import { type FunctionRef, givesNothingBack, isDirect, outcomeOf } from '../../values/call.js';
import { labelOf } from '../../values/function-path.js';
import { asTagged, isFields, type Value } from '../../values/value.js';
import { counted, some } from '../../words.js';
import type { Verdict } from '../judge/verdict.js';

// What a run says besides its verdicts and its faults.

const MOST_WARNINGS = 5;

type Place = Omit<Problem, 'message'>;

function hasGetters(value: Value | undefined): boolean {
  const fields = asTagged(value)?.props ?? (isFields(value) ? value : undefined);
  return Object.values(fields ?? {}).some((part) => asTagged(part)?.$ === 'accessor');
}

/** As in `cart.items;` for a signal, which has to be called. */
function namesFunction({ fn, result }: Observed): boolean {
  return !fn.endsWith(')') && asTagged(outcomeOf(result).value)?.$ === 'function';
}

/** Finds a bare expression that was probably meant to check data, and whose recorded value doesn't show that data. */
function unreadExpression(expressions: Observed[], calls: Observed[]): Observed | undefined {
  const showsData = ({ kind, result }: Observed): boolean =>
    isDirect(kind) && !givesNothingBack(result) && !hasGetters(outcomeOf(result).value);
  return calls.some(showsData) ? expressions.find(namesFunction) : expressions[0];
}

/** A direct call that gives an object with a getter, or an instance with only #private state that the probe never uses. */
function unreadResult(calls: Observed[]): Observed | undefined {
  const direct = calls.filter(({ kind }) => kind === 'direct');
  let inputs: string | undefined;
  return direct.find(({ result }) => {
    const { value } = outcomeOf(result);
    if (hasGetters(value)) return true;
    const { $: type, class: name, props } = asTagged(value) ?? {};
    if (type !== 'Object' || !name || props) return false;
    inputs ??= JSON.stringify(direct.map((call) => [call.this, call.args]));
    return !inputs.includes(`"class":${JSON.stringify(name)}`);
  });
}

/** Says what a probe's run can't show by itself. `place` is the probe's first line. */
export function probeNotes(
  place: Place,
  { calls, faulted, stopped, stray }: CaseReport,
  needsItsFile: boolean,
): string[] {
  if (stopped || stray.length + faulted.length > 0) return [];
  if (calls.length === 0)
    return [
      `${placeOf(place)}: the probe recorded nothing. Call a function of the project, or write a value as a statement of its own.`,
    ];
  const expressions = calls.filter(({ kind }) => kind === 'expression');
  const unread = expressions.length > 0 ? unreadExpression(expressions, calls) : unreadResult(calls);
  if (unread) return [opaqueNote(place, unread)];
  return needsItsFile
    ? [
        `${placeOf(place)}: the case runs in this file, after its top-level code. Keep the file, or move that code into the probe.`,
      ]
    : [];
}

export function partlySavedNote(places: Place[]): string {
  return `${some(places.map(placeOf))}: a case is saved whole or not at all. Until its problem is solved, only the calls that can be made without it are saved.`;
}

export function unsetNote(names: string[]): string {
  const example = `"env": {"${names[0]}": "…"}`;
  return `The code read ${some(names, 5)} from the environment, which is empty here, and .env is never read. If it needs one, set it before you save: put ${example} in jinsta.json.`;
}

export function outdatedNote(calls: FunctionRef[]): string {
  const names = some([...new Set(calls.map(({ fn }) => labelOf(fn)))]);
  return `${counted(calls.length, 'recorded call')} of ${names} can't be judged, since a class of their inputs has other fields now. To guard them again, \`jinsta prune\` and record anew.`;
}

function warningNote(warning: Warning): string {
  const { file, error } = warning;
  switch (warning.kind) {
    case 'tsconfig':
      return `${file} can't be read whole (${error}). Code may compile and resolve otherwise than it should. Mend it, or install or generate what it extends.`;
    case 'loading':
      return `${placeOf(warning)}: skipped, though Node would not load this file: ${error}.`;
    case 'unread':
      return `${placeOf(warning)}: \`${error}\` reads a file and was skipped, so the calls ran without what it sets up. If they need that, save with --allow read.`;
    case 'unusedFake':
      return `${file}: nothing called the fake of ${error}. If the code should have, it holds the real function some other way: try $fake.module.`;
    case 'changedFile':
      return `${file}: ${error} has changed, and a case that an earlier release saved still gets its old content. To guard the file as it is, \`jinsta forget\` the case and save it again.`;
    case 'unhandled':
      return `${file}: a promise was rejected with ${JSON.stringify(error)} and nothing handled it, which ends a Node process.`;
  }
}

export function warningNotes(warnings: Warning[]): string[] {
  const notes = [...new Set(warnings.map(warningNote))].sort();
  const rest = notes.splice(MOST_WARNINGS);
  return rest.length > 0 ? [...notes, `${counted(rest.length, 'more note')} of that kind`] : notes;
}

function opaqueNote(place: Place, { fn }: FunctionRef): string {
  return `${placeOf(place)}: what ${labelOf(fn)} gives is guarded only in part, since jinsta reads no getter, #private field or closure. To guard those, write each as a statement of the probe.`;
}

export function storedEarlierNote(place: Place): string {
  return `${placeOf(place)}: an earlier release stored this probe, without its bare expressions. To guard those too, \`jinsta forget\` its calls and save it again.`;
}

export const REFUSALS = {
  secret: (kind: string): string =>
    `Not saved: it holds what looks like ${kind}, which is a secret. Use a made-up value, or pass --allow-secrets if it is safe to commit.`,
  unrepeatable: 'Not saved: the probe gave another result when it was replayed. Fake whatever differs from run to run.',
  unsaved: (calls: string): string =>
    `This $save has ${calls} that calls.jin lacks. Run \`jinsta run\` and commit calls.jin, or delete the probe.`,
  leftover: (identifier: string): string => `${identifier} is still in the source. Remove it with \`jinsta strip\`.`,
  retired: (calls: string): string => `calls.jin has ${calls}. Drop them with \`jinsta prune\`.`,
  noStore:
    'There is no calls.jin, so nothing was checked. Save some calls with `jinsta record`, `jinsta explore` or a $save probe, and commit the file.',
};

/** Says which inner calls a probe didn't keep. */
export function leftOutNotes(probe: Place, leftOut: LeftOut[], settings: Settings): string[] {
  const limits: Record<LeftOut['reason'], string> = {
    count: `past ${settings.innerCalls} for a function ("innerCalls")`,
    size: `larger than ${settings.innerCallBytes} bytes ("innerCallBytes")`,
    total: `past the probe's ${settings.innerTotalBytes} bytes ("innerTotalBytes")`,
  };
  return [...groupBy(leftOut, ({ reason }) => reason)].map(([reason, functions]) => {
    const names = [...new Set(functions.map(({ fn }) => labelOf(fn)))];
    return `${placeOf(probe)}: left out inner calls ${limits[reason]}: ${some(names)}. Direct calls are all kept.`;
  });
}

/** What to do about a recorded call that now sends a query or a request for which no answer is saved. */
export function recordAnew({ match, file, caseName }: Verdict): string {
  const forget = `jinsta forget ${match?.case.file ?? file} --name ${caseName}`;
  return `Only the real service can answer a changed question. If the change is meant, run \`${forget}\` and record again.`;
}
