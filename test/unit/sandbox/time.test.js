import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PROGRESS } from '../../../src/protocol/guest.ts';
import { Channel } from '../../../src/sandbox/channel.ts';
import { Stopwatch } from '../../../src/sandbox/stopwatch.ts';

/** The time that is counted for a call, out of its real and processor time and the real time that a package took to load. */
function counted(t, { real, processor, loading }) {
  const clock = { real: 1000, processor: 0 };
  t.mock.method(Date, 'now', () => clock.real);
  t.mock.method(process, 'cpuUsage', () => ({ user: clock.processor * 1000, system: 0 }));
  const progress = new Float64Array(PROGRESS.length);
  progress[PROGRESS.startedAt] = clock.real;
  const stopwatch = new Stopwatch(progress);
  stopwatch.read();
  clock.real += real;
  clock.processor += processor;
  progress[PROGRESS.uncounted] = loading;
  return stopwatch.read().counted;
}

test("the code's own time counts, and a package's loading doesn't", (t) => {
  assert.equal(counted(t, { real: 1300, processor: 1300, loading: 1000 }), 300);
});

test("a stall of the machine doesn't charge the code with a package's loading", (t) => {
  assert.equal(counted(t, { real: 2000, processor: 1010, loading: 1000 }), 10);
});

test('a pulse does not take back the time that a slow try was allowed', (t) => {
  let now = 0;
  t.mock.method(Date, 'now', () => (now += 1000));
  const channel = new Channel();
  const { mock } = t.mock.method(channel, 'send', () => {});
  for (const slack of [5000, 0]) {
    channel.allowSlack(slack);
    channel.pulse();
  }
  assert.deepEqual(
    mock.calls.map((call) => call.arguments[0].busyMs),
    [5000, 5000, 0, 0],
  );
});
