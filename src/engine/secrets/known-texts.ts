// A set of texts that is asked whether any of them occurs in another. It keeps hashes in a Bloom filter, so its size is
// fixed however many there are, and its only mistake is a rare "yes".

/** Anything shorter would be found inside many a harmless text. */
export const SHORTEST_INSIDE = 6;
/** A longer text is known by its end. */
const LONGEST = 24;
const FILTER_BITS = 2 ** 27;
const PROBES = 8;
const START_BITS = 2 ** 20;
const MOST_KINDS = 50_000;
const [INSIDE, WHOLE] = [0x811c9dc5 | 0, 0x1b873593];

/** Case and separators are dropped, so that a text is the same when trimmed, wrapped, split and joined, or in UTF-16. */
export function folded(text: string): string {
  return text.toLowerCase().replace(/[\s\0._:+,\\-]+/g, '') || text;
}

const stepA = (hash: number, code: number): number => Math.imul(hash ^ code, 0x01000193);
const stepB = (hash: number, code: number): number => Math.imul((hash ^ (hash >>> 15)) + code, 0x2c1b3c6d);
const hasBit = (bits: Uint8Array, at: number): boolean => ((bits[at >>> 3] as number) & (1 << (at & 7))) !== 0;
const probe = (a: number, b: number, i: number): number => ((a + Math.imul(b | 1, i)) >>> 5) % FILTER_BITS;
const startBit = (a: number): number => (a >>> 12) % START_BITS;

function setBit(bits: Uint8Array, at: number): void {
  bits[at >>> 3] = (bits[at >>> 3] as number) | (1 << (at & 7));
}

function hashes(text: string, seed: number, length = text.length): [number, number] {
  let [a, b] = [seed, seed];
  for (let i = 0; i < length; i++) {
    a = stepA(a, text.charCodeAt(i));
    b = stepB(b, text.charCodeAt(i));
  }
  return [a, b];
}

/** Every text that it is given must be `folded`. */
export class KnownTexts {
  private readonly filter = new Uint8Array(FILTER_BITS / 8);
  /** The hashes of the texts' first characters, by which most places in a text are passed over. */
  private readonly starts = new Uint8Array(START_BITS / 8);
  private readonly kinds = new Map<number, string>();
  isEmpty = true;

  /** To be found only as a whole value. */
  addWhole(text: string, kind: string): void {
    this.add(...hashes(text, WHOLE), kind);
  }

  /** To be found inside longer texts too, if it is long enough. */
  addInside(text: string, kind: string): void {
    if (text.length < SHORTEST_INSIDE) return;
    const end = text.slice(-LONGEST);
    setBit(this.starts, startBit(hashes(end, INSIDE, SHORTEST_INSIDE)[0]));
    this.add(...hashes(end, INSIDE), kind);
  }

  whole(text: string): string | undefined {
    return this.kindOf(...hashes(text, WHOLE));
  }

  inside(text: string): string | undefined {
    for (let start = 0; start + SHORTEST_INSIDE <= text.length; start++) {
      let a = INSIDE;
      let b = INSIDE;
      for (let length = 1; length <= LONGEST && start + length <= text.length; length++) {
        const code = text.charCodeAt(start + length - 1);
        a = stepA(a, code);
        b = stepB(b, code);
        if (length < SHORTEST_INSIDE) continue;
        if (length === SHORTEST_INSIDE && !hasBit(this.starts, startBit(a))) break;
        const kind = this.kindOf(a, b);
        if (kind) return kind;
      }
    }
    return undefined;
  }

  private add(a: number, b: number, kind: string): void {
    this.isEmpty = false;
    for (let i = 0; i < PROBES; i++) setBit(this.filter, probe(a, b, i));
    if (this.kinds.size < MOST_KINDS && !this.kinds.has(a)) this.kinds.set(a, kind);
  }

  private kindOf(a: number, b: number): string | undefined {
    for (let i = 0; i < PROBES; i++) if (!hasBit(this.filter, probe(a, b, i))) return undefined;
    return this.kinds.get(a) ?? 'a secret';
  }
}
