import { JinstaError } from '../problem.js';
import { CURRENT_FORMAT } from '../values/format.js';
import { type Fields, isFields, type Value } from '../values/value.js';
import { faultInRecord } from './check-record.js';
import { type CallRecord, type CaseRecord, type Saved, SavedCall, SavedCase, STORE_NAME } from './records.js';
import { Store } from './store.js';

/** `verify` is there while lines are only skimmed. It reads them in full, and throws as `parseStore` would have. */
export type Parsed =
  { format: 'current'; store: Store; verify?: () => void } | { format: 'jinstatest'; content: Fields };

export const CONFLICT_MARKER = /^(<{7,}|={7,}|>{7,}|\|{7,})( |$)/;
const RESTORE = 'Mend that line, or restore the file with `git checkout -- calls.jin`. Nothing was changed.';

function refuse(line: number, reason: string, remedy = RESTORE): never {
  throw new JinstaError(`${reason}. ${remedy}`, { file: STORE_NAME, line });
}

function parseJson(text: string): Value | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Whether the line is a header. Throws for the header of a version that this one can't read. */
export function isHeader(text: string, line: number): boolean {
  const header = text.length < 200 ? parseJson(text) : undefined;
  if (!isFields(header) || typeof header.jinsta !== 'number') return false;
  if (header.jinsta > CURRENT_FORMAT.number)
    refuse(
      line,
      `The format is version ${header.jinsta}, and this jinsta reads up to ${CURRENT_FORMAT.number}`,
      'Upgrade jinsta.',
    );
  return header.jinsta >= 1 && Number.isInteger(header.jinsta);
}

export function parseRecord(text: string, line: number, like?: SavedCall): Saved {
  const record = parseJson(text);
  const fault = record === undefined ? 'it is not valid JSON' : faultInRecord(record, text);
  if (fault) refuse(line, `This line is damaged: ${fault}`);
  if ((record as Fields).case !== undefined) return new SavedCase(text, record as unknown as CaseRecord);
  return new SavedCall(text, record as unknown as CallRecord, like);
}

function refuseConflict(lines: string[]): void {
  const at = lines.findIndex((line) => CONFLICT_MARKER.test(line));
  if (at !== -1)
    refuse(at + 1, 'The file has git conflict markers', 'Run `jinsta resolve`, which keeps the calls of both sides.');
}

const COMMON_START = /^\{"file":"([\w@][^"\\:]*)","fn":"([^"\\]+)",/;

const COMMON_END =
  /\}(?:,"kind":"(inner|callback|expression)")?(?:,"via":"(\w+)"(?:,"at":\[\d+(?:,\d+)*\])?)?(?:,"v":[23])?\}$/;
const LONGEST_END = 80;

/** Takes the commonest kinds of call at their word. The daemon reads the variables that a call wrote before any job runs. */
function skim(line: string, like: SavedCall | undefined): SavedCall | undefined {
  const start = COMMON_START.exec(line);
  const end = start && COMMON_END.exec(line.slice(-LONGEST_END));
  if (!start || !end) return undefined;
  const record = { file: start[1] as string, fn: start[2] as string, kind: end[1] as CallRecord['kind'], via: end[2] };
  const isUsual = record.via ? !line.includes('"state":') : !record.kind || record.kind === 'inner';
  return isUsual && !record.file.includes('/../') ? new SavedCall(line, record, like) : undefined;
}

/**
 * Throws a JinstaError for anything that isn't a whole calls.jin. It is never taken for an empty one.
 * `skims` leaves most lines unparsed, for a caller that has the sandbox parse them all, and verifies if any fails.
 */
export function parseStore(text: string, skims = false): Parsed {
  const lines = text.split('\n');
  if (text.includes('<<<<<<<')) refuseConflict(lines);
  const first = lines.findIndex((line) => line.trim() !== '');
  if (first === -1)
    refuse(1, 'The file is empty', 'Restore it with `git checkout -- calls.jin`, or delete it to start afresh.');
  if (!isHeader(lines[first] as string, first + 1)) {
    const content = parseJson(text);
    if (isFields(content) && typeof content.jinsta !== 'number' && Object.values(content).every(isFields))
      return { format: 'jinstatest', content };
    refuse(first + 1, `The file doesn't start with the header {"jinsta":${CURRENT_FORMAT.number}}`);
  }
  const records: Saved[] = [];
  const skimmed: SavedCall[] = [];
  const theirLines: number[] = [];
  let previous: SavedCall | undefined;
  for (let i = first + 1; i < lines.length; i++) {
    const line = (lines[i] as string).trim();
    // A merge by union can repeat the header or a line.
    if (line === '' || line === records.at(-1)?.line || (line.startsWith('{"jinsta"') && isHeader(line, i + 1)))
      continue;
    const taken = skims ? skim(line, previous) : undefined;
    if (taken) {
      skimmed.push(taken);
      theirLines.push(i + 1);
    }
    const saved = taken ?? parseRecord(line, i + 1, previous);
    if (saved instanceof SavedCall) previous = saved;
    records.push(saved);
  }
  const verify = (): void => {
    for (const [i, { line }] of skimmed.entries()) parseRecord(line, theirLines[i] as number);
  };
  return { format: 'current', store: Store.of(records), ...(skims && { verify }) };
}
