// The lines of calls.jin, as both the daemon and the sandbox read them.

import { getOrCreate } from '../collections.js';
import { type Call, type CallKind, type FunctionRef, functionKey, inputsKey } from '../values/call.js';
import { type Format, type FormatMark, formatMark, formatOf } from '../values/format.js';
import type { CaseSource, Writing } from './compiled.js';
import type { Answers, CaseTask, Sought } from './guest.js';

export interface CallRecord extends Call {
  /** Absent for a direct call. */
  kind?: Exclude<CallKind, 'direct'>;
  faked?: true;
  /**
   * For a recorded inner call that no saved direct call leads to: its function's parameters. While those stay, its
   * callers are taken to pass what they passed.
   */
  params?: string[];
  /** For a call that is replayed alone: the names of the cases that saved it, `""` for a nameless one beside others. */
  cases?: string[];
  /** For any other call: the id of the case that replays it. */
  via?: string;
  /** Its positions among that case's direct calls, or among its callback calls. */
  at?: number[];
}

export interface CaseRecord extends FormatMark {
  file: string;
  /** A hash of the file, name, imports and code. */
  case: string;
  name?: string;
  imports?: string[];
  /** The probe, line by line. */
  code: string[];
  dom?: true;
  written?: Writing;
  /** How many callback calls it made. */
  callbacks?: number;
  answers?: Answers;
}

/** A case that has no id yet, and has not run. */
export function unsavedRecord(file: string, source: CaseSource, format: Format): CaseRecord {
  const { name, imports, code, dom, written } = source;
  const kept = imports.length > 0 ? imports : undefined;
  return {
    file,
    case: '',
    name: name ?? undefined,
    imports: kept,
    code: code.split('\n'),
    dom,
    written,
    ...formatMark(format),
  };
}

export function sourceOf({ name, imports = [], code, dom, written }: CaseRecord): CaseSource {
  return { name: name ?? null, imports, code: code.join('\n'), ...(dom && { dom }), ...(written && { written }) };
}

/** What a run must look out for, in order to judge these calls. */
export function soughtIn(records: CallRecord[], isWritten = false): Sought {
  const inner = new Map<string, Sought['inner'][string]>();
  const expressions = new Map<string, number[]>();
  const labels: FunctionRef[] = [];
  for (const record of records) {
    const { file, fn, kind, at = [] } = record;
    if (kind === 'inner')
      getOrCreate(inner, functionKey(record), () => []).push([inputsKey(record), JSON.stringify(record.result)]);
    else if (kind === 'expression') expressions.set(fn, (expressions.get(fn) ?? []).concat(at));
    else if (!kind && isWritten) for (const position of at) labels[position] = { file, fn };
  }
  const sought: Sought = { inner: Object.fromEntries(inner), expressions: Object.fromEntries(expressions) };
  if (isWritten) sought.labels = labels;
  return sought;
}

/** The task that replays a case, with no effect allowed, and looks out for its saved `calls`. */
export function plainTask(record: CaseRecord, calls: CallRecord[]): CaseTask {
  const { file, written, dom } = record;
  return {
    kind: 'case',
    file,
    format: formatOf(record),
    sought: soughtIn(calls, !!written),
    isProbe: false,
    written,
    dom: !!dom,
    allow: [],
    answers: {},
    skip: [],
    announces: false,
    real: false,
    shares: false,
  };
}
