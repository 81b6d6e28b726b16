import assert from 'node:assert/strict';
import { test } from 'node:test';
import { check, JinstaError, run, watch } from '../../dist/index.js';
import { $save, eventually, Project } from '../support/project.js';

process.env.JINSTA_CACHE_DIR = '';

test('run, check and watch give reports', async (t) => {
  const project = new Project(t, { 'a.js': `const f = () => 1;${$save('f();')}` });
  const cwd = project.root;
  assert.deepEqual([(await check({ cwd })).ok, (await run({ cwd })).saved], [false, 1]);
  let printed = '';
  const { ok, calls } = await check({ cwd, reporter: 'tap', stdout: { write: (text) => (printed += text) } });
  assert.deepEqual([ok, calls[0].old, printed.split('\n')[1]], [true, '1', '1..2']);

  const reports = [];
  const watcher = await watch({ cwd, onReport: (report) => reports.push(report) });
  await eventually(() => reports.length === 1);
  project.write({ 'a.js': 'const f = () => 2;' });
  await eventually(() => reports.at(-1).calls[0].new === '2');
  await watcher.close();
  await watcher.closed;
});

test("what can't run rejects with a JinstaError", async (t) => {
  const cwd = new Project(t, { 'calls.jin': 'nonsense' }).root;
  await assert.rejects(run({ cwd }), (error) => error instanceof JinstaError && error.place.file === 'calls.jin');
  await assert.rejects(check({ cwd, settings: { timeout: -1 } }), /"timeout" must be/);
});
