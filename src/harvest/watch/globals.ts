import { getOrCreate } from '../../collections.js';
import type { LiveFile } from '../../protocol/harvest.js';
import { LOAD_DRAWS } from '../../steps/history.js';
import { hasBlank } from '../../steps/sketch.js';
import type { Fields } from '../../values/value.js';
import type { HarvestLog } from '../harvest-log.js';
import { ownValue } from './inspect.js';
import type { Terms } from './terms.js';
import { MOST_DRAWS } from './time-log.js';

const LONGEST = 2000;

/** Watches the globals with plain data that the project's code names, such as a runner's `__DEV__`, and what it draws as it loads. */
export class Globals {
  private readonly names = new Set<string>();
  private global: object = {};
  private values: unknown[] = [];
  private written = '{}';
  private readonly draws = new Map<string, number[]>();
  private haveDrawsChanged = false;

  constructor(
    private readonly log: HarvestLog,
    private readonly terms: Terms,
  ) {}

  add(global: object, { file, globals: names }: LiveFile): void {
    if (this.draws.delete(file)) this.haveDrawsChanged = true;
    this.global = global;
    const isLanguages = (name: string): boolean =>
      /^(undefined|NaN|Infinity|Math|JSON|Reflect|Intl|console|process|global(This)?)$/.test(name);
    for (const name of names)
      if (!isLanguages(name) && typeof ownValue(global, name) !== 'function') this.names.add(name);
    this.look();
  }

  noteDraw(file: string, value: number): void {
    const draws = getOrCreate(this.draws, file, () => []);
    if (draws.length < MOST_DRAWS) draws.push(value);
    this.haveDrawsChanged = true;
  }

  look(): void {
    if (this.names.size === 0 && !this.haveDrawsChanged) return;
    const values = [...this.names].map((name) => ownValue(this.global, name));
    const areSame =
      values.length === this.values.length && values.every((value, i) => Object.is(value, this.values[i]));
    if (areSame && !this.haveDrawsChanged) return;
    this.haveDrawsChanged = false;
    this.values = values;
    const globals: Fields = {};
    for (const [i, name] of [...this.names].entries()) {
      const value = values[i] === undefined ? undefined : this.terms.sketch(values[i]);
      if (value !== undefined && !hasBlank(value) && JSON.stringify(value).length < LONGEST) globals[name] = value;
    }
    if (this.draws.size > 0)
      globals[LOAD_DRAWS] = Object.fromEntries([...this.draws].map(([file, draws]) => [file, [...draws]]));
    const text = JSON.stringify(globals);
    if (text !== this.written) this.log.write({ globals });
    this.written = text;
  }
}
