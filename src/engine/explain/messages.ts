import type { Settings } from '../../options.js';
import type { Problem } from '../../problem.js';
import { type Fault, isBlockedConnection } from '../../protocol/guest.js';
import { some } from '../../words.js';
import { lineToPaste } from './paste-lines.js';

// Faults carry facts. This is the one place that words them, and says what to do next.

type Place = Omit<Problem, 'message'>;

const FAKE_IT = 'fake it in the probe, with $fake(fn, replacement) or by assignment';
const FAKE_THE_CLIENT = "fake the client's method that sends the query, as in $fake(pool, 'query', async () => [])";

/** What happened, in a few words. */
export function whatHappened(fault: Fault, settings: Settings): string {
  switch (fault.kind) {
    case 'blocked':
      return `${fault.api} is blocked in the sandbox`;
    case 'dom':
      return fault.name
        ? `${fault.name} exists only in a browser`
        : 'A DOM takes happy-dom or jsdom, and the project has neither';
    case 'setUp':
      return `${fault.what} failed: ${whatHappened(fault.cause.kind === 'skipped' ? fault.cause.cause : fault.cause, settings)}`;
    case 'outside':
      return `${fault.path} is outside the project, where even --allow read doesn't reach`;
    case 'absent':
      return `${fault.name} is not available in the sandbox`;
    case 'unstored':
      return `${fault.what} is never stored with a case`;
    case 'unknownImport':
      return `jinsta doesn't know what your tools make of ${fault.specifier}`;
    case 'unanswered':
      return `The case has no saved answer for "${fault.request}"`;
    case 'ambiguous':
      return `${fault.name} is not declared here, and several files declare that name: ${some(fault.files)}`;
    case 'skipped':
      return `The call needs \`${fault.text}\` (${fault.file}:${fault.line}), which was skipped: ${whatHappened(fault.cause, settings)}`;
    case 'broken':
      return fault.problem.message;
    case 'threw':
      return fault.error;
    case 'tooBig':
      return fault.limit === 'bytes'
        ? `A value is larger than ${settings.valueBytes} bytes`
        : `A value is more than ${settings.valueLevels} levels deep`;
    case 'timers':
      return `Timers fired ${settings.timerFirings} times and didn't stop`;
    case 'unsettled':
      return `${fault.loading ? 'A top-level await' : 'The probe'} waits for a promise that never settles`;
    case 'timeout':
      return `${fault.loading ? 'Loading the file' : 'The code'} timed out after ${fault.ms} ms`;
    case 'memory':
      return `The code ran out of memory (the limit is ${settings.memoryMiB} MiB)`;
    case 'crashed':
      return `The sandbox failed while running this (${fault.how})`;
    case 'notRun':
      return 'Not run, since several calls before it ran out of time or memory';
  }
}

const LOOKS_LIKE_ALIAS = /^(@\/|~|\$|src\/|@(?:app|components|lib|src|utils)\b)/;

function remedyForImport(specifier: string): string {
  if (/^\.\.?\//.test(specifier)) return 'If the file has moved or is generated, mend the import or generate it.';
  const prefix = specifier.split('/')[0];
  return LOOKS_LIKE_ALIAS.test(specifier)
    ? `If that is a bundler's alias, put "alias": {"${prefix}": "./src"} in jinsta.json.`
    : 'Install it, or if it is a bundler\'s alias, add it to "alias" in jinsta.json.';
}

function remedyForSkipped(fault: Extract<Fault, { kind: 'skipped' }>, settings: Settings): string {
  const { cause } = fault;
  if (cause.kind === 'dom' || cause.kind === 'setUp') return remedy(cause, settings);
  const first = cause.kind === 'threw' && cause.missing ? `${remedyForImport(cause.missing)} ` : '';
  const allowing = 'allow' in cause && cause.allow ? `save with --allow ${cause.allow}, or ` : '';
  return `${first}${first ? 'Or' : 'To go on,'} ${allowing}${faking(fault, 'replace what it needs with $fake.module')}`;
}

/** The line comes last, so that it is easy to copy. */
function faking(fault: Fault, otherwise: string): string {
  const line = lineToPaste(fault);
  return line ? `fake it in the probe, with the value that you want: ${line}` : `${otherwise}.`;
}

function remedy(fault: Fault, settings: Settings): string {
  switch (fault.kind) {
    case 'blocked':
      if (fault.api === 'server.listen') return "To call a route, use $request(app, '/path'), which needs no port.";
      if (isBlockedConnection(fault)) return `To go on, ${faking(fault, FAKE_THE_CLIENT)}`;
      return `To go on, ${fault.allow ? `save it with --allow ${fault.allow}, or ` : ''}${faking(fault, FAKE_IT)}`;
    case 'dom':
      return fault.name
        ? 'For a DOM, put "dom": true in jinsta.json, or // @jinsta dom above the probe.'
        : 'Install one: npm install --save-dev happy-dom';
    case 'setUp': {
      const isEarly =
        fault.cause.kind === 'threw' && fault.what.startsWith('$fake') && /not defined$/.test(fault.cause.error);
      return isEarly
        ? "It runs before the probe does, so only the functions in it can use the probe's variables."
        : 'Mend that first.';
    }
    case 'unknownImport':
      return 'To go on, import it with ?raw, or replace it with $fake.module.';
    case 'outside':
    case 'unstored':
    case 'absent':
      return `To go on, ${FAKE_IT}.`;
    case 'unanswered':
      return `If the request is meant, forget the case and save it again with --allow ${fault.request.split(' ')[0]}.`;
    case 'ambiguous':
      return 'Import or require the one that you mean.';
    case 'skipped':
      return remedyForSkipped(fault, settings);
    case 'broken':
    case 'threw':
      return '';
    case 'tooBig':
      return fault.limit === 'bytes'
        ? 'Use a smaller one, or raise "valueBytes" in jinsta.json.'
        : 'Use a shallower one.';
    case 'timers':
      return 'Clear the interval, or end the probe by closing or unmounting what has set it. Or raise "timerFirings" in jinsta.json.';
    case 'unsettled':
      return 'Settle it, or fake what it waits for.';
    case 'timeout':
      if (fault.ms < settings.timeout)
        return 'It got less than the full time-out, since other calls had already hung. Fix those first.';
      return 'Look for an endless loop, or raise the limit with --timeout.';
    case 'memory':
      return 'Look for a runaway allocation, or raise "memoryMiB" in jinsta.json.';
    case 'crashed':
      return 'Run it again; if it happens each time, please report it.';
    case 'notRun':
      return 'Fix those first.';
  }
}

/** A fault is reported where it can be mended: in a broken file or at a skipped statement, and otherwise at `place`. */
export function problemFor(fault: Fault, place: Place, settings: Settings, lead = ''): Problem {
  if (fault.kind === 'broken') return fault.problem;
  if (fault.kind === 'skipped' && ['broken', 'skipped'].includes(fault.cause.kind))
    return problemFor(fault.cause, place, settings, lead);
  const culprit = fault.kind === 'setUp' ? fault.cause : fault;
  if (culprit.kind === 'broken') return culprit.problem;
  const { file, line } = culprit.kind === 'skipped' ? culprit : place;
  return {
    file,
    line,
    message: `${lead}${whatHappened(fault, settings).replace(/\.$/, '')}. ${remedy(fault, settings)}`.trim(),
  };
}

/** For what stopped a probe, or went wrong in it outside any call. `place` is the probe's first line. */
export function probeProblem(fault: Fault, place: Place, settings: Settings): Problem {
  if (fault.kind !== 'threw') return problemFor(fault, place, settings);
  const line = place.line && place.line + (fault.probeLine ?? 1) - 1;
  const next =
    'Mend the probe. If the error is meant, make the call a statement of its own, or catch it and write the error as one.';
  return { file: place.file, line, message: `The probe threw ${fault.error.replace(/\.$/, '')}. ${next}` };
}

/** For a saved case that no longer runs to its end. */
export function caseProblem(fault: Fault, file: string, settings: Settings): Problem {
  if (fault.kind !== 'threw') return problemFor(fault, { file, line: null }, settings);
  const next =
    'Fix the code, or if the change is meant, save the probe anew and drop the old case with `jinsta forget`.';
  return { file, line: null, message: `A saved case stopped at ${fault.error.replace(/\.$/, '')}. ${next}` };
}
