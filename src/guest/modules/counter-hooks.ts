import { inheritedData } from '../../values/reflect.js';
import { FileCounts } from '../runtime/counts.js';
import { ProbeHooks } from './probe-hooks.js';

/** The part of `__jinsta` that counting code calls. source/hooks/counters.ts shows where. */
export class CounterHooks extends ProbeHooks {
  private counts: FileCounts | undefined;
  /** Read at once, as an argument of `right`, since the right operand may make comparisons of its own. */
  leftOperand: unknown;

  hit(point: number, arm = 0): void {
    if (this.runtime.recorder.loading) return;
    this.counts ??= new FileCounts(this.file, this.info);
    this.runtime.counts.add(this.counts);
    this.counts.add(point, arm);
    this.runtime.watcher?.ran();
  }

  test<T>(point: number, value: T): T {
    this.hit(point, value ? 0 : 1);
    return value;
  }

  present<T>(point: number, value: T): T {
    this.hit(point, value == null ? 1 : 0);
    return value;
  }

  /** What a chain of properties holds, as far as that can be told without running any code. */
  peek(root: unknown, keys: string[]): unknown {
    let value = root;
    for (let i = 0; i < keys.length; i++)
      value =
        Object(value) === value && value !== this.runtime.realm.globalObject
          ? inheritedData(this.runtime.realm, value as object, keys[i] as string)
          : undefined;
    return value;
  }

  left<T>(value: T): T {
    this.leftOperand = value;
    return value;
  }

  /** Counts the operands that are equal, or one apart either way, since only those show an off-by-one. */
  right<T>(point: number, left: unknown, value: T): T {
    const distance = typeof left === 'number' && typeof value === 'number' ? left - value : Number.NaN;
    this.runtime.watcher?.compared(point, distance);
    if (left === value) this.hit(point, 0);
    else if (Math.abs(distance) <= 1) this.hit(point, distance > 0 ? 1 : 2);
    return value;
  }
}
