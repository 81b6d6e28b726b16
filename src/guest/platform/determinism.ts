import type { Realm } from '../../values/realm.js';
import type { Environment } from '../runtime/environment.js';
import { define, intercept, replace } from './intercept.js';

interface TemporalValue {
  [method: string]: (...args: unknown[]) => TemporalValue;
}

function pinTemporal(now: () => number, realm: Realm): void {
  const { Temporal } = globalThis as {
    Temporal?: Record<string, TemporalValue & { prototype?: { toString(): string } }>;
  };
  if (!Temporal) return;
  const { Now, Instant } = Temporal as unknown as Record<'Now' | 'Instant', Required<TemporalValue>>;
  const instant = (): TemporalValue => Instant.fromEpochMilliseconds?.(now()) as TemporalValue;
  const zoned = (zone: unknown): TemporalValue =>
    instant().toZonedDateTimeISO?.(zone ?? Now.timeZoneId?.()) as TemporalValue;
  replace(Now, 'instant', instant);
  replace(Now, 'zonedDateTimeISO', (_, [zone]) => zoned(zone));
  for (const part of ['DateTime', 'Date', 'Time'])
    replace(Now, `plain${part}ISO`, (_, [zone]) => zoned(zone)[`toPlain${part}`]?.());
  for (const name of Object.getOwnPropertyNames(Temporal)) {
    const prototype = Temporal[name]?.prototype;
    const write = prototype?.toString;
    if (prototype && write) realm.adopt('Temporal', prototype, (value) => `${name} ${Reflect.apply(write, value, [])}`);
  }
}

/** Has everything that tells the time or draws a random number ask the runtime. */
export function pinTimeAndChance(current: () => Environment, realm: Realm): void {
  const now = (): number => current().clock.read();
  const NativeDate = Date;
  replace(Math, 'random', () => current().random());
  replace(Date, 'now', now);
  intercept(globalThis, 'Date', (args) => {
    if (args.length === 0) args[0] = now();
  });
  replace(globalThis, 'Date', () => new NativeDate(now()).toString());
  define(NativeDate.prototype, 'constructor', Date);

  const formats = Intl.DateTimeFormat.prototype;
  const boundFormat = Object.getOwnPropertyDescriptor(formats, 'format')?.get as () => (date: unknown) => string;
  Object.defineProperty(formats, 'format', {
    get(this: unknown) {
      const format = boundFormat.call(this);
      return (date: unknown = now()) => format(date);
    },
  });
  intercept(formats, 'formatToParts', (args) => {
    if (args[0] === undefined) args[0] = now();
  });
  pinTemporal(now, realm);
}

/** The process's environment pins the locale too, but not on Windows. */
export function pinLocale(locale: string): void {
  const at = (index: number) => (args: unknown[]) => {
    if (args[index] === undefined) args[index] = locale;
  };
  for (const name of Object.getOwnPropertyNames(Intl))
    if (/^[A-Z]/.test(name) && name !== 'Locale') intercept(Intl, name, at(0));
  for (const { prototype } of [Number, BigInt, Date]) intercept(prototype, 'toLocaleString', at(0));
  for (const key of ['toLocaleDateString', 'toLocaleTimeString']) intercept(Date.prototype, key, at(0));
  for (const key of ['toLocaleLowerCase', 'toLocaleUpperCase']) intercept(String.prototype, key, at(0));
  intercept(String.prototype, 'localeCompare', at(1));
}
