import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { Cache } from '../../../src/cache/cache.ts';

const CAP = 100_000;

test('the cache stays under its cap, across projects, and keeps what is in use', (t) => {
  const home = fs.mkdtempSync(join(tmpdir(), 'jinsta-test-'));
  t.after(() => fs.rmSync(home, { recursive: true }));
  fs.mkdirSync(join(home, 'other'));
  fs.writeFileSync(join(home, 'other/file'), 'not ours');
  const entries = () =>
    fs.readdirSync(home, { recursive: true }).flatMap((name) => (/^jinsta.*[\\/]/.test(name) ? join(home, name) : []));
  const run = (root, work) => {
    // Time passes between runs.
    for (const path of entries()) fs.utimesSync(path, 0, fs.statSync(path).mtimeMs / 1000 - 60);
    const cache = new Cache(home, root, CAP);
    const result = work(cache);
    cache.flush();
    return result;
  };
  const write = (root) => run(root, (cache) => cache.set('key', 'input', () => new Uint8Array(5000)));
  const isKept = (root) => run(root, (cache) => cache.get('key', 'input') !== undefined);

  write('daily');
  for (let i = 0; i < 60; i++) {
    write(`project ${i}`);
    assert.ok(isKept('daily'));
    assert.ok(entries().reduce((sum, path) => sum + fs.statSync(path).size, 0) <= CAP);
  }
  assert.deepEqual(['project 0', 'project 50'].map(isKept), [false, true]);
  assert.ok(fs.existsSync(join(home, 'other/file')));
});
