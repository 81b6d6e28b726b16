import { isOutside } from '../source/paths.js';
import { faultInValue, needsChecking } from '../values/validate.js';
import { type Fields, isFields, type Value } from '../values/value.js';

// Each function gives the reason why parsed JSON is no record, or `undefined` when it is one.

type Fault = string | undefined;
type Check = (value: Value) => Fault;

const isText = (value: Value | undefined): boolean => typeof value === 'string';
const isCount = (value: Value | undefined): boolean => Number.isInteger(value) && Number(value) >= 0;
const listOf = (value: Value | undefined, test: (item: Value) => boolean): boolean =>
  Array.isArray(value) && value.every(test);
const noFault: Check = () => undefined;
const BESIDES_OUTCOME = ['this', 'args', 'prints', 'state'];
const VALUED = ['returns', 'throws', 'resolves', 'rejects'];

function faultInOutcome(outcome: Value | undefined, others: string[], faultIn: Check): Fault {
  if (!isFields(outcome)) return 'its "result" is no object';
  const [kind, second] = Object.keys(outcome).filter(
    (key) => !others.includes(key) && (key !== 'end' || !outcome.yields),
  );
  if (kind === undefined || second !== undefined) return 'its "result" must have exactly one outcome';
  if (VALUED.includes(kind)) return faultIn(outcome[kind] as Value);
  if (kind === 'pending') return undefined;
  if (kind !== 'yields' || !Array.isArray(outcome.yields)) return 'its "result" has an unknown outcome';
  const nested = isFields(outcome.end) && 'yields' in outcome.end;
  const inEnd =
    outcome.end === undefined ? undefined : nested ? 'its "end" yields' : faultInOutcome(outcome.end, [], faultIn);
  return outcome.yields.map(faultIn).find(Boolean) ?? inEnd;
}

const isInProject = (file: Value | undefined): boolean =>
  typeof file === 'string' && !isOutside(file) && !file.includes('/../') && !file.includes('\0');

const isEntry = (entry: Value): boolean =>
  isFields(entry) && listOf(entry.path, isText) && (entry.file === undefined || isInProject(entry.file));

function isOutsideWorld(outside: Value): boolean {
  if (!isFields(outside)) return false;
  const { server = 0, args = [], now = 0, skipped = 0, env = {}, reads = [], loading = [], steps, trial } = outside;
  const areExchanges = (list: Value): boolean => listOf(list, (each) => isFields(each) && isText(each.ask));
  const isEnv = isFields(env) && Object.values(env).every((value) => value === null || isText(value));
  return (
    [server, now, skipped].every(isCount) &&
    isEnv &&
    listOf(args, isText) &&
    listOf(reads, isText) &&
    areExchanges(loading) &&
    listOf(steps, areExchanges) &&
    !trial
  );
}

function isWriting(written: Value): boolean {
  if (!isFields(written)) return false;
  const { fields = {}, private: hidden = [], commands = [], globals = {} } = written;
  const isTable = (table: Value): boolean => isFields(table) && Object.values(table).every(isCount);
  const areValues = isFields(globals) && !faultInValue(Object.values(globals));
  return (
    isFields(fields) &&
    Object.values(fields).every(isTable) &&
    listOf(hidden, isText) &&
    listOf(commands, isText) &&
    (written.outside === undefined || isOutsideWorld(written.outside)) &&
    areValues
  );
}

function faultInCall(record: Fields, faultIn: Check): Fault {
  const { fn, args, result, kind, cases, via, at, imported = true, entry } = record;
  if (!isText(fn) || !Array.isArray(args)) return 'a call needs "fn" and "args"';
  if (kind !== undefined && kind !== 'inner' && kind !== 'callback' && kind !== 'expression')
    return 'its "kind" is unknown';
  if (imported !== true && !isText(imported)) return 'its "imported" is no name';
  if (entry !== undefined && !isEntry(entry)) return 'its "entry" is malformed';
  if (cases !== undefined && !listOf(cases, isText)) return 'its "cases" are not names';
  if ((via !== undefined && !isText(via)) || (at !== undefined && !listOf(at, isCount)))
    return 'its "via" or "at" is malformed';
  const fault =
    faultIn(record.this === undefined ? args : [record.this, args]) ?? faultInOutcome(result, BESIDES_OUTCOME, faultIn);
  if (fault) return fault;
  const after = result as Fields;
  if (after.args !== undefined && !Array.isArray(after.args)) return 'the "args" of its result are no list';
  const { prints = '', state = {} } = after;
  if (!isText(prints) || !isFields(state)) return 'the "prints" or the "state" of its result is malformed';
  return [after.this ?? null, after.args ?? null, ...Object.values(state)].map(faultIn).find(Boolean);
}

function faultInCase({ case: id, name, imports, code, callbacks, answers, written }: Fields): Fault {
  if (!isText(id) || !listOf(code, isText)) return 'a case needs "case" and "code"';
  const answered =
    answers === undefined ||
    (isFields(answers) && Object.values(answers).every((each) => Array.isArray(each) && each.length > 0));
  const wellFormed =
    answered &&
    (written === undefined || isWriting(written)) &&
    (name === undefined || isText(name)) &&
    (imports === undefined || listOf(imports, isText)) &&
    (callbacks === undefined || isCount(callbacks));
  return wellFormed ? undefined : 'the case is malformed';
}

export function faultInRecord(record: Value, text: string): Fault {
  if (!isFields(record)) return 'it is no JSON object';
  const { file } = record;
  if (typeof file !== 'string' || file === '') return 'it has no "file"';
  if (!isInProject(file)) return 'its "file" is outside the project';
  if (record.v !== undefined && record.v !== 2 && record.v !== 3) return 'its "v" is no known format';
  return record.case === undefined
    ? faultInCall(record, needsChecking(text) ? faultInValue : noFault)
    : faultInCase(record);
}
