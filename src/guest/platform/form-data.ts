import { Blob, bytesOfPart, File, joined } from './blob.js';
import { node } from './bridge.js';
import { environment, tagAs } from './current.js';

type Entry = [name: string, value: string | File];

/** Node's boundary is random. This one is fixed, since a saved request is looked up by its body. */
const BOUNDARY = '----formdata-jinsta-000000000000';

function entryOf(method: string, args: unknown[]): Entry {
  const [name, value, filename] = args;
  if (args.length < 2) throw new TypeError(`FormData.${method}: 2 arguments required, but only ${args.length} found.`);
  if (value instanceof File && filename === undefined) return [`${name}`, value];
  if (value instanceof Blob) return [`${name}`, new File([value], filename ?? 'blob', value)];
  if (args.length > 2)
    throw new TypeError(`Failed to execute '${method}' on 'FormData': parameter 2 is not of type 'Blob'`);
  return [`${name}`, `${value}`];
}

export class FormData {
  #entries: Entry[] = [];

  append(...args: unknown[]): void {
    this.#entries.push(entryOf('append', args));
  }

  set(...args: unknown[]): void {
    const entry = entryOf('set', args);
    const first = this.#entries.findIndex(([name]) => name === entry[0]);
    this.delete(entry[0]);
    this.#entries.splice(first === -1 ? this.#entries.length : first, 0, entry);
  }

  delete(name: unknown): void {
    this.#entries = this.#entries.filter(([each]) => each !== `${name}`);
  }

  get(name: unknown): Entry[1] | null {
    return this.getAll(name)[0] ?? null;
  }

  getAll(name: unknown): Entry[1][] {
    return this.#entries.filter(([each]) => each === `${name}`).map(([, value]) => value);
  }

  has(name: unknown): boolean {
    return this.get(name) !== null;
  }

  *entries(): IterableIterator<Entry> {
    for (let i = 0; i < this.#entries.length; i++) yield [...(this.#entries[i] as Entry)];
  }

  *keys(): IterableIterator<string> {
    for (const [name] of this.entries()) yield name;
  }

  *values(): IterableIterator<Entry[1]> {
    for (const [, value] of this.entries()) yield value;
  }

  forEach(callback: (value: Entry[1], name: string, form: this) => void, self?: unknown): void {
    for (const [name, value] of this.entries()) callback.call(self, value, name, this);
  }

  [Symbol.iterator](): IterableIterator<Entry> {
    return this.entries();
  }
}

tagAs(FormData.prototype, 'FormData');
environment.realm.adopt('FormData', FormData.prototype, (form) => [...FormData.prototype.entries.call(form)]);

export function asMultipart(form: FormData): { bytes: Uint8Array; type: string } {
  const lines = (text: string): string => text.replace(/\r?\n|\r/g, '\r\n');
  const quoted = (text: string): string => `"${text.replace(/[\r\n"]/g, encodeURIComponent)}"`;
  const parts = [...form].flatMap(([name, value]) => {
    const head = `--${BOUNDARY}\r\nContent-Disposition: form-data; name=${quoted(lines(name))}`;
    if (typeof value === 'string') return [`${head}\r\n\r\n${lines(value)}\r\n`];
    return [
      `${head}; filename=${quoted(value.name)}\r\nContent-Type: ${value.type || 'application/octet-stream'}\r\n\r\n`,
      value,
      '\r\n',
    ];
  });
  return {
    bytes: joined([...parts, `--${BOUNDARY}--\r\n`].map(bytesOfPart)),
    type: `multipart/form-data; boundary=${BOUNDARY}`,
  };
}

export async function parseForm(bytes: Uint8Array, type: string): Promise<FormData> {
  type Part = string | { name: string; type: string; bytes: ArrayBuffer };
  const form = new FormData();
  for (const [name, part] of await node<Promise<[string, Part][]>>('parseForm', bytes, type))
    form.append(name, typeof part === 'string' ? part : new File([part.bytes], part.name, part));
  return form;
}
