import { hasBlank } from '../../steps/sketch.js';
import type { Fields } from '../../values/value.js';
import type { HarvestLog } from '../harvest-log.js';
import { ownValue } from './inspect.js';
import type { Terms } from './terms.js';

const LONGEST = 2000;

/** Watches the globals with plain data that the project's code names, such as a runner's `__DEV__`. */
export class Globals {
  private readonly names = new Set<string>();
  private global: object = {};
  private values: unknown[] = [];
  private written = '{}';

  constructor(
    private readonly log: HarvestLog,
    private readonly terms: Terms,
  ) {}

  add(global: object, names: string[]): void {
    this.global = global;
    const isLanguages = (name: string): boolean =>
      /^(undefined|NaN|Infinity|Math|JSON|Reflect|Intl|console|process|global(This)?)$/.test(name);
    for (const name of names)
      if (!isLanguages(name) && typeof ownValue(global, name) !== 'function') this.names.add(name);
    this.look();
  }

  look(): void {
    if (this.names.size === 0) return;
    const values = [...this.names].map((name) => ownValue(this.global, name));
    if (values.length === this.values.length && values.every((value, i) => Object.is(value, this.values[i]))) return;
    this.values = values;
    const globals: Fields = {};
    for (const [i, name] of [...this.names].entries()) {
      const value = values[i] === undefined ? undefined : this.terms.sketch(values[i]);
      if (value !== undefined && !hasBlank(value) && JSON.stringify(value).length < LONGEST) globals[name] = value;
    }
    const text = JSON.stringify(globals);
    if (text !== this.written) this.log.write({ globals });
    this.written = text;
  }
}
