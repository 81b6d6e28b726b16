// What makes many cases quick must not show in any result.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { $save, Project } from '../support/project.js';

/** For each way in which a file's variable can change under a probe: the file, the probe, and what the probe sees. */
const VARIABLES = {
  'a function assigns it': ['let n = 1; const bump = () => void n++;', 'void bump(); [n];', '[2]'],
  'a loop assigns it': ['let n = 1; const bump = () => { for (n of [2]); };', 'void bump(); [n];', '[2]'],
  'a pattern assigns it': ['let n = 1; const bump = () => { ({ n } = { n: 2 }); };', 'void bump(); [n];', '[2]'],
  'eval assigns it': ["let n = 1; const bump = () => { eval('n' + '++'); };", 'void bump(); [n];', '[2]'],
  'the probe assigns it': ['let n = 1; const read = () => n;', 'n = 2; [read()];', '[2]'],
  'a block declares it': ['if (true) { var inBlock = 2; }', '[inBlock];', '[2]'],
  'it is declared twice': ['var twice = 1; var twice = 2;', '[twice];', '[2]'],
  'its export changes': ["import { count, bump } from './counter.js'; count;", 'void bump(); [count];', '[2]'],
  "a helper's fake replaces it": [
    'export class Thing { static n = 1; } const stub = () => $fake(Thing, function () { this.n = 2; });',
    'void stub(); [new Thing().n];',
    '[2]',
  ],
};

test("a probe sees its file's variables as they are at that moment", (t) => {
  const project = new Project(t, { 'counter.js': 'export let count = 1; export const bump = () => void count++;' });
  const rows = Object.entries(VARIABLES);
  for (const [i, [, [code, probe]]] of rows.entries()) project.write({ [`f${i}.mjs`]: code + $save(probe) });
  const { calls } = project.report('run');
  for (const [i, [way, [, , seen]]] of rows.entries())
    assert.equal(calls.findLast(({ file }) => file === `f${i}.mjs`)?.new, seen, way);
  project.check();
});

test('the probes of many files are found as those of a few are', (t) => {
  const files = Array.from({ length: 30 }, (_, n) => [`f${n}.js`, `const f = (n) => n + ${n};${$save('f(1);')}`]);
  const project = new Project(t, {
    ...Object.fromEntries(files),
    'broken.js': 'function $test() {\n  f(;\n}',
    'nested.js': 'function outer() {\n  function $test() {}\n}',
  });
  const report = project.report('run', 1);
  assert.deepEqual(
    report.calls.map(({ file, new: result }) => [file, Number(result)]).sort(),
    files.map(([file], n) => [file, n + 1]).sort(),
  );
  assert.deepEqual(
    report.problems.map(({ file, line }) => [file, line]),
    [['broken.js', 2]],
  );
  assert.match(report.notes.join(), /nested\.js:2: \$test is nested/);
  assert.equal(report.saved, files.length);
});

test("a damaged call of a case is named by its line, also where the case's file has others", (t) => {
  const code = 'class A { #n; constructor(n) { this.#n = n; } get() { return this.#n; } }';
  const project = new Project(t, {
    'a.js': code + [1, 2].map((n) => $save(`new A(${n}).get();`, `$save_${n}`)).join(''),
  });
  project.jinsta('run');
  project.write({ 'a.js': code });
  const whole = project.read('calls.jin');
  const line = whole.split('\n').findIndex((each) => each.includes('"returns":2')) + 1;
  for (const damage of ['"returns":2,', '"gives":2', '"returns":{"$":"unknown"}']) {
    project.write({ 'calls.jin': whole.replace('"returns":2', damage) });
    assert.match(project.jinsta('check', 2), new RegExp(`calls\\.jin:${line}: This line is damaged`), damage);
  }
});

test('where several files share a batch, each keeps its own verdicts and problems', (t) => {
  const source = (n) => `export class A { #n = ${n}; add(m) { globalThis.left?.(); return this.#n + m; } }`;
  const probes = Array.from({ length: 10 }, (_, m) => $save(`new A().add(${m});`, `$save_${m}`)).join('');
  const files = (more) => Object.fromEntries(Array.from({ length: 44 }, (_, n) => [`f${n}.js`, source(n) + more]));
  const project = new Project(t, files(probes));
  assert.equal(project.report('run').saved, 440);
  project.write(files(''));
  assert.equal(project.check().of('same').length, 440);

  project.write({
    'f11.js': source(-1),
    'f12.js': 'export class {',
    'f14.js': `${source(14)} Math.max.left = () => {};`,
  });
  project.write({ 'f15.js': source(15).replace('globalThis.left?.()', 'Math.max.left()') });
  const report = project.check(1);
  const filesOf = (status) => [...new Set(report.of(status).map(({ file }) => file))].sort();
  assert.deepEqual(filesOf('regressed'), ['f11.js', 'f15.js']);
  assert.deepEqual(filesOf('problem'), ['f12.js']);
  assert.equal(report.of('same').length, 410);
});
