// Calls of plain data that are no steps. They guard a helper whose callers can't be replayed.

import type { Settlement } from '../../steps/history.js';
import { hasBlank } from '../../steps/sketch.js';
import type { Value } from '../../values/value.js';
import type { HarvestLog } from '../harvest-log.js';
import type { Budget } from './budget.js';
import type { Entry } from './callee.js';
import { visibleArguments } from './callee.js';
import type { Frame } from './frame.js';
import type { Site } from './sites.js';
import type { Terms } from './terms.js';

const isData = (value: Value | undefined): value is Value => value !== undefined && !hasBlank(value);

export class InnerLog {
  private readonly written = new Set<string>();

  constructor(
    private readonly log: HarvestLog,
    private readonly terms: Terms,
    private readonly budget: Budget,
  ) {}

  begin(entry: Entry, above: Frame | undefined): Frame['inner'] {
    const { site } = entry;
    const caller = above?.isOutside ? 'script' : 'nested';
    const isOuter = !!above?.isOutside && (above.site?.role === 'caller' || !above.site?.named);
    const isWorthALook = site.named && !site.usesThis && site.form !== 'generator' && this.budget.allows(site, caller);
    if (!isWorthALook) {
      if (caller === 'nested') site.quieten(true);
      return undefined;
    }
    const args = visibleArguments(entry);
    const sketches = this.terms.sketch(args);
    const text = JSON.stringify(sketches ?? '');
    const isUsable = isData(sketches) && !text.includes('"$":"failure"') && Array.isArray(sketches);
    this.budget.spend(site, caller, text.length, !isUsable);
    const key = `${this.log.numberOf(site)}${text}`;
    if (!isUsable || this.written.has(key)) return undefined;
    if (caller === 'nested') this.written.add(key);
    return { args, sketches, isOuter, under: above?.isOutside ? undefined : above?.under?.step.id };
  }

  end(
    site: Site,
    { args, sketches, ...caller }: NonNullable<Frame['inner']>,
    ending: Settlement,
    given: unknown,
  ): void {
    const value = this.terms.sketch(given);
    const after = args.some((arg) => typeof arg === 'object') ? this.terms.sketch(args) : sketches;
    if (!isData(value) || !Array.isArray(after)) return;
    const isChanged = after !== sketches && JSON.stringify(after) !== JSON.stringify(sketches);
    const seen = { ending, value, ...(isChanged && { args: after }) };
    this.log.write({ inner: this.log.numberOf(site), args: sketches, seen, ...caller });
    this.log.flush();
  }
}
