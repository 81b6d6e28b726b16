import type { FunctionInfo, ModuleInfo } from '../../protocol/compiled.js';
import { ARMS, armKey, hashOf, traitOf } from '../../protocol/traits.js';
import { liesWithin } from '../../values/function-path.js';

/** Spreads a number's bits, so that a sum of several stands for the set of them. */
const mixed = (value: number): number => Math.imul(value ^ (value >>> 15), 0x2c1b3c6d) ^ Math.imul(value, value >>> 7);

/** How often each arm of one file's points has run. */
export class FileCounts {
  readonly times = new Map<number, number>();
  private readonly hash: number;

  constructor(
    readonly file: string,
    private readonly info: ModuleInfo,
  ) {
    this.hash = hashOf(file);
  }

  add(point: number, arm: number): void {
    const slot = point * ARMS + arm;
    this.times.set(slot, (this.times.get(slot) ?? 0) + 1);
  }

  keys(): string[] {
    return [...this.times.keys()].map((slot) => armKey(this.file, Math.floor(slot / ARMS), slot % ARMS));
  }

  /** A number for each arm that ran, and another for each that ran again, since a loop's second turn has faults of its own. */
  traits(): number[] {
    const traits: number[] = [];
    for (const [slot, times] of this.times) {
      traits.push(traitOf(this.hash, slot, false));
      if (times > 1 && this.info.points?.[Math.floor(slot / ARMS)]?.kind !== 'line')
        traits.push(traitOf(this.hash, slot, true));
    }
    return traits;
  }

  /** The named functions that have run. */
  functions(): FunctionInfo[] {
    const owners = new Set(
      [...this.times.keys()].map((slot) => this.info.points?.[Math.floor(slot / ARMS)]?.owner ?? -1),
    );
    return [...owners].flatMap((owner) => this.info.functions[owner] ?? []);
  }

  /** One number for the set of branches that ran in a function and in those within it. */
  pathThrough(fn: string): number {
    let path = 0;
    for (const slot of this.times.keys()) {
      const { owner = -1, kind } = this.info.points?.[Math.floor(slot / ARMS)] ?? {};
      if (kind !== 'comparison' && liesWithin(this.info.functions[owner]?.fn ?? '', fn))
        path = (path + mixed(slot + 1)) | 0;
    }
    return path;
  }
}
