import { environment, later } from './current.js';
import { completed } from './stubs.js';

interface Entry {
  name: string;
  entryType: 'mark' | 'measure';
  startTime: number;
  duration: number;
  detail: unknown;
}

type Moment = string | number | undefined;

const timeOrigin = environment.settings.now;
const now = (): number => environment.clock.read() - timeOrigin;
const domException = later<new (message: string, name: string) => Error>('web', 'DOMException');
let entries: Entry[] = [];

function add(entry: Entry): Entry {
  entries.push(entry);
  return entry;
}

function timeOf(moment: Moment): number | undefined {
  if (typeof moment !== 'string') return moment;
  const mark = entries.findLast(({ name, entryType }) => name === moment && entryType === 'mark');
  if (!mark) throw new (domException())(`The "${moment}" performance mark has not been set`, 'SyntaxError');
  return mark.startTime;
}

const clear = (type: string) => (name?: string) => {
  entries = entries.filter((entry) => entry.entryType !== type || (name !== undefined && entry.name !== name));
};

export const performance = completed('global.Performance.prototype', {
  timeOrigin,
  now,
  mark: (name: string, { startTime = now(), detail = null } = {}) =>
    add({ name, entryType: 'mark', startTime, duration: 0, detail }),
  measure(name: string, from?: string | { start?: Moment; end?: Moment; detail?: unknown }, to?: string): Entry {
    const { start, end, detail = null } = typeof from === 'object' ? from : { start: from, end: to, detail: null };
    const startTime = timeOf(start) ?? 0;
    return add({ name, entryType: 'measure', startTime, duration: (timeOf(end) ?? now()) - startTime, detail });
  },
  // On a virtual clock the event loop is never busy, and never waits.
  eventLoopUtilization: () => ({ idle: 0, active: 0, utilization: 0 }),
  clearMarks: clear('mark'),
  clearMeasures: clear('measure'),
  getEntries: () => [...entries],
  getEntriesByType: (type: string) => entries.filter(({ entryType }) => entryType === type),
  getEntriesByName: (name: string, type?: string) =>
    entries.filter((entry) => entry.name === name && entry.entryType === (type ?? entry.entryType)),
});

/** Services monitor their own load with these. In a recorded case they always report none. */
const monitors = {
  monitorEventLoopDelay: () => ({
    ...{ count: 0, exceeds: 0, min: 0, max: 0, mean: 0, stddev: 0 },
    ...{ enable: () => true, disable: () => true, reset() {}, percentile: () => 0 },
  }),
  PerformanceObserver: class PerformanceObserver {
    observe(): void {}
    disconnect(): void {}
  },
};

export default completed('perf_hooks', { performance, ...(environment.effects.tape && monitors) });
