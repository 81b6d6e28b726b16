import type { Loader } from '../modules/loader.js';

/** `$fake.now(time)` */
export function fakeNow({ runtime: { clock, realm, recorder } }: Loader, time: unknown): void {
  const ms = typeof time === 'string' ? Date.parse(time) : Number(time);
  if (!Number.isFinite(ms))
    throw realm.error("$fake.now: call it as $fake.now('2030-01-31T12:00:00Z'), or with milliseconds", 'TypeError');
  recorder.noteDependency();
  clock.set(ms);
}

/** `$fake.random(...draws)` */
export function fakeRandom({ runtime: { random, realm, recorder } }: Loader, draws: unknown[]): void {
  const numbers = [...draws].filter((draw): draw is number => typeof draw === 'number' && draw >= 0 && draw < 1);
  if (numbers.length < draws.length)
    throw realm.error('$fake.random: each number must be at least 0, and less than 1', 'TypeError');
  recorder.noteDependency();
  random.queue.push(...numbers);
}
