// The values that are known to be secrets, with the forms and parts by which each is recognised.

import { getOrCreate } from '../../collections.js';
import type { Fields, Value } from '../../values/value.js';
import { decodedForms } from './encodings.js';
import { looksMachineMade, type Suspect } from './evidence.js';
import { folded, KnownTexts, SHORTEST_INSIDE } from './known-texts.js';

/** A piece of a token with this many characters counts as a secret by itself. */
const PIECE = 12;
/** Past this many, further secrets are known only whole and by their parts, so that the filter doesn't fill up. */
const MOST_PIECES = 200_000;
/** A smaller file, such as one that holds `{"version": 1}`, may equal a harmless value. */
const SHORTEST_FILE = 16;

/** A word, version, date, path or address: what settings hold besides secrets. */
const ORDINARY = /^([A-Za-z][a-z]*|[v^~]?\d[\d.:TZ+ -]*|(\.{0,2}\/|\w+:\/\/).*|[a-z.-]+\.[a-z]+(:\d+)?)$/;

const firstKeyOf = (object: Fields | Value[]): string => (Array.isArray(object) ? '' : (Object.keys(object)[0] ?? ''));

export class KnownSecrets {
  private readonly known = new KnownTexts();
  private readonly hiddenTexts: Suspect[] = [];
  /** Hidden JSON files by their first key, so that few objects need be compared. */
  private readonly hiddenData = new Map<string, Suspect[]>();
  private pieces = 0;

  constructor(private readonly isMadeUp: (text: string) => boolean) {}

  get isEmpty(): boolean {
    return this.known.isEmpty;
  }

  asData(object: Fields | Value[]): string | undefined {
    const alike = this.hiddenData.size > 0 ? this.hiddenData.get(firstKeyOf(object)) : undefined;
    const json = alike && JSON.stringify(object);
    return alike?.find(({ secret }) => secret === json)?.kind;
  }

  inText(text: string): string | undefined {
    if (this.known.isEmpty || text === '') return undefined;
    const plain = folded(text);
    const inFile = (): string | undefined => this.hiddenTexts.find(({ secret }) => text.includes(secret))?.kind;
    return this.known.whole(plain) ?? this.known.inside(plain) ?? (text.length < SHORTEST_FILE ? undefined : inFile());
  }

  add({ kind, secret }: Suspect): void {
    const forms = [secret, ...decodedForms(secret)];
    // Within binary data, a secret's UTF-8 bytes are read as Latin-1, so that form is known too.
    if (/[^ -~]/.test(secret)) forms.push(Buffer.from(secret).toString('latin1'));
    // The hex or base64 of a short secret is too short for `decodings` to try, so those forms are added here.
    if (secret.length > 2 && secret.length < SHORTEST_INSIDE)
      forms.push(...(['hex', 'base64', 'base64url'] as const).map((form) => Buffer.from(secret).toString(form)));
    for (const form of forms) {
      const plain = folded(form);
      if (plain.length < SHORTEST_INSIDE) this.known.addWhole(plain, kind);
      else this.known.addInside(plain, kind);
      if (this.pieces < MOST_PIECES && plain.length > PIECE) this.addPieces(plain, kind);
    }
    this.addParts(secret, kind);
  }

  /** Pieces without a digit may be words, which harmless texts have too. */
  private addPieces(plain: string, kind: string): void {
    for (let at = 0; at + PIECE <= plain.length; at++) {
      const piece = plain.slice(at, at + PIECE);
      if (!/\d/.test(piece) || new Set(piece).size < PIECE / 2) continue;
      this.known.addInside(piece, kind);
      this.pieces++;
    }
  }

  /** Adds the parts of a token, since code may split it, as at a JWT's dots, and pass one part to a helper. */
  private addParts(secret: string, kind: string): void {
    if (!/[^\p{L}\d]/u.test(secret)) return;
    const fields = secret.split(/[.:;=|$&,]/);
    const words = secret.split(/[^\p{L}\d]/u);
    const parts = [
      ...fields.filter((part) => part.length >= 8 || (part.length >= 4 && /\d|.[A-Z]/.test(part))),
      ...words.filter((part) => part.length >= SHORTEST_INSIDE && /\d|.[A-Z].*[A-Z]/.test(part)),
    ];
    for (const part of new Set(parts)) {
      if (part === secret || this.isMadeUp(part)) continue;
      this.known.addWhole(folded(part), kind);
      if (looksMachineMade(part)) this.known.addInside(folded(part), kind);
    }
  }

  /** In a file that is kept out of git, a value needs no telling name. */
  addHiddenValue(text: string, kind: string): undefined {
    const isOrdinary = ORDINARY.test(text) || text.length < (/[A-Z]/.test(text) && looksMachineMade(text) ? 8 : PIECE);
    const secrets = isOrdinary ? (text.match(/(?<![\w-])(?=[\w-]*\d)(?=[\w-]*[a-z])[\w-]{20,}/gi) ?? []) : [text];
    for (const secret of secrets) {
      if (this.isMadeUp(secret)) continue;
      if (/\s/.test(secret)) this.known.addWhole(folded(secret), kind);
      else this.add({ kind, secret });
    }
  }

  /** The whole of a file that is kept out of git, as text and, if it is JSON, as `data`. */
  addHiddenFile(text: string, data: Value | undefined, kind: string): void {
    if (text.length < SHORTEST_FILE || this.isMadeUp(text)) return;
    this.known.addWhole(folded(text), kind);
    this.hiddenTexts.push({ kind, secret: text });
    if (data)
      getOrCreate(this.hiddenData, firstKeyOf(data as Fields), () => []).push({ kind, secret: JSON.stringify(data) });
  }
}
