/**
 * Seeded random numbers: a Weyl sequence through MurmurHash3's finaliser.
 * Saved results depend on this exact sequence, so it can never change.
 */
export class Random {
  /** The numbers that a case has asked for, which come first. */
  readonly queue: number[] = [];

  /** By file, the numbers that it drew as it loaded when a case was recorded. */
  readonly whileLoading = new Map<string, number[]>();

  constructor(public seed: number) {}

  next(loadingFile?: string): number {
    const saved = loadingFile === undefined ? undefined : this.whileLoading.get(loadingFile)?.shift();
    return saved ?? this.queue.shift() ?? ((this.word() >>> 5) * 2 ** 26 + (this.word() >>> 6)) / 2 ** 53;
  }

  private word(): number {
    this.seed = (this.seed + 0x9e3779b9) | 0;
    const mixed = Math.imul(this.seed ^ (this.seed >>> 16), 0x85ebca6b);
    const again = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return again ^ (again >>> 16);
  }
}

/** Loading draws from a sequence of its own, so that a new import shifts no call's numbers. */
export const SEEDS = { loading: 0x10ad, running: 0x5eed } as const;
