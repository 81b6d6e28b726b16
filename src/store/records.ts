import { lazy, nodeCrypto } from '../installation.js';
import type { CaseSource } from '../protocol/compiled.js';
import type { Answers } from '../protocol/guest.js';
import { type CallRecord, type CaseRecord, sourceOf, unsavedRecord } from '../protocol/records.js';
import { type CallKind, keyOf } from '../values/call.js';
import type { Format } from '../values/format.js';
import { FORMAT_1, FORMAT_2, FORMAT_3, formatOf } from '../values/format.js';

const stableStringify = lazy<(value: unknown) => string>('fast-json-stable-stringify');

export type { CallRecord, CaseRecord };

export const STORE_NAME = 'calls.jin';
export const headerOf = (format: Format): string => `{"jinsta":${format.number}}`;

/** A line of calls.jin that holds a call. A project may have very many, so the values stay text until they are needed. */
export class SavedCall {
  readonly file: string;
  readonly fn: string;
  readonly kind: CallKind;
  readonly via: string | undefined;
  readonly cases: string[] | undefined;
  private parsed: CallRecord | undefined;
  private knownKey: string | undefined;

  constructor(
    readonly line: string,
    record: Omit<CallRecord, 'args' | 'result'>,
    /** An earlier call, whose equal strings are kept in place of this one's copies. */
    like?: SavedCall,
  ) {
    this.file = like?.file === record.file ? like.file : record.file;
    this.fn = like?.fn === record.fn ? like.fn : record.fn;
    this.kind = record.kind ?? 'direct';
    this.via = record.via;
    this.cases = record.cases;
  }

  static from(given: CallRecord): SavedCall {
    const { file, fn, this: self, args, result, kind, params, faked, cases, via, at, v } = given;
    const named = cases?.some((name) => name !== '') ? [...new Set(cases)].sort() : undefined;
    const record: CallRecord = {
      file,
      fn,
      new: given.new,
      imported: given.imported,
      entry: given.entry,
      this: self,
      args,
      result,
      kind,
      params,
      faked,
      cases: named,
      via,
      at: at?.length ? at : undefined,
      v,
    };
    return new SavedCall(JSON.stringify(record), record);
  }

  get record(): CallRecord {
    if (!this.via) return JSON.parse(this.line);
    // Judging a case reads each of its records many times.
    this.parsed ??= JSON.parse(this.line) as CallRecord;
    return this.parsed;
  }

  /** The mark is a line's last key, so this needs no parsing. */
  get format(): Format {
    return this.line.endsWith(',"v":2}') ? FORMAT_2 : this.line.endsWith(',"v":3}') ? FORMAT_3 : FORMAT_1;
  }

  /** The other file through which it is made, if there is one. */
  get entryFile(): string | undefined {
    return this.line.includes('"entry":{"file":') ? this.record.entry?.file : undefined;
  }

  get key(): string {
    if (!this.via) return keyOf(this.record);
    this.knownKey ??= keyOf(this.record);
    return this.knownKey;
  }
}

export class SavedCase {
  constructor(
    readonly line: string,
    readonly record: CaseRecord,
  ) {}

  static from(file: string, source: CaseSource, callbacks: number, answers: Answers, format: Format): SavedCase {
    const { v, ...unsaved } = unsavedRecord(file, source, format);
    const record: CaseRecord = {
      ...unsaved,
      case: caseId(file, source),
      callbacks: callbacks || undefined,
      answers: Object.keys(answers).length > 0 ? answers : undefined,
      v,
    };
    return new SavedCase(JSON.stringify(record), record);
  }

  get file(): string {
    return this.record.file;
  }

  get id(): string {
    return this.record.case;
  }

  get format(): Format {
    return formatOf(this.record);
  }

  get source(): CaseSource {
    return sourceOf(this.record);
  }
}

export type Saved = SavedCall | SavedCase;

/** A save asks for each probe's id several times. */
const ids = new WeakMap<CaseSource, { file: string; id: string }>();

export function caseId(file: string, source: CaseSource): string {
  const known = ids.get(source);
  if (known?.file === file) return known.id;
  const hash = nodeCrypto()
    .createHash('sha256')
    .update(stableStringify()({ file, ...source }));
  const id = hash.digest('hex').slice(0, 12);
  ids.set(source, { file, id });
  return id;
}
