// "Killed" means that `check` fails with the edit in the source. So each edit is made, and `check` is run.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { check } from '../../dist/index.js';
import { Project } from '../support/project.js';

function withEdit(source, { location, replacement }) {
  const lines = source.split('\n');
  const offsetOf = ({ line, column }) => lines.slice(0, line - 1).join('\n').length + (line > 1 ? 1 : 0) + column - 1;
  return source.slice(0, offsetOf(location.start)) + replacement + source.slice(offsetOf(location.end));
}

/** Gives, by description, the status of each fault, and the marks that `check` showed for those that it passed. */
async function assertExact(project) {
  process.env.JINSTA_CACHE_DIR = project.env.JINSTA_CACHE_DIR;
  const { files } = JSON.parse(project.jinsta('mutate --reporter json'));
  const [statuses, rules] = [{}, new Set()];
  for (const [file, { source, mutants }] of Object.entries(files)) {
    for (const mutant of mutants) {
      project.write({ [file]: withEdit(source, mutant) });
      const { ok, calls, problems } = await check({ cwd: project.root });
      const about = `${file}:${mutant.location.start.line} ${mutant.description} is ${mutant.status}`;
      assert.doesNotMatch(problems[0]?.message ?? '', /Syntax error/, about);
      assert.equal(mutant.status === 'Killed', !ok, about);
      statuses[mutant.description] = mutant.status;
      if (ok) for (const { rule } of calls) rules.add(rule);
    }
    project.write({ [file]: source });
  }
  return { statuses, rules };
}

test('calls made alone, inner calls, and constants of a module', async (t) => {
  const p = new Project(t, {
    'setup.ts': 'Object.assign(globalThis, { ready: true });\nexport const mark = () => {};\n',
  });
  const code = `import { mark } from './setup.js';
const LIMIT: number = 10;
let rates: number[] | undefined;
const size = (n: number) => n * 2;
function rate(i: number) {
  rates ??= [3, 4];
  return rates[i];
}
export const isBig = (n: number) => size(n) > LIMIT;
export const cost = (i: 0 | 1) => rate(i) as number;
export const isReady = () => (globalThis as any).ready;
export function unused() { mark(); }
`;
  p.save('a.ts', code, 'isBig(1); isBig(20); cost(0); cost(1); isReady();');
  const { statuses, rules } = await assertExact(p);
  assert.equal(statuses['n * 2 → n * 3'], 'Survived');
  assert.ok(rules.has('inner-changed'));
  assert.equal(statuses['[3, 4] → [3, 5]'], 'Killed');
  // No call reaches the statement, but its import goes with it.
  assert.equal(statuses['without mark();'], 'Killed');
});

test('cases with objects, callbacks and loops, in code without semicolons', async (t) => {
  const p = new Project(t, { 'jinsta.json': '{"timeout":400}' });
  const code = `class Queue {
  constructor() {
    this._seen = 0
    this.items = []
  }
  drain(each) {
    while (this.items.length) each(this.items.shift())
  }
  find(wanted) {
    let found
    for (let i = 0; i < 1e6; i++) {
      if (this.items[i] !== wanted) continue
      found = i
      break
    }
    return found
  }
  has(a) { return a && this.items.some((item) => item === a) || null }
}
`;
  p.save('a.js', code, 'const q = new Queue(); q.items.push(7, 8); q.find(8); q.has(7); q.has(1); q.drain(() => {});');
  const { statuses, rules } = await assertExact(p);
  assert.equal(statuses['without this._seen = 0'], 'Survived');
  assert.ok(rules.has('private-shape'));
  assert.equal(statuses['without each(this.items.shift())'], 'Killed');
  // The loop makes a million turns in place of two, and ends.
  assert.equal(statuses['without break'], 'Survived');
});

test('JSX, and code that can tell that it has switches', async (t) => {
  const p = new Project(t);
  p.link('react');
  p.save('b.js', 'const add = (a) => a + 1;\nconst size = () => add.toString().length;\n', 'size();');
  const badge = `export const Badge = ({ n }: { n: number }) => (
  <b title="count">
    Só {n > 1 && <i>many</i>}
  </b>
);
`;
  p.save('a.tsx', badge, 'Badge({ n: 2 });');
  const { statuses } = await assertExact(p);
  assert.deepEqual([statuses['Só → fault'], statuses['title="count" → title=""']], ['Killed', 'Killed']);
  assert.equal(statuses['n > 1 → n >= 1'], 'Survived');
});

test('a recorded history', async (t) => {
  const p = new Project(t, {
    'counter.js':
      'exports.counter = (step) => {\n  let n = 0;\n  return { add() { n += step; }, read: () => Math.min(n, 9) };\n};\n',
    'counter.test.js': "const c = require('./counter.js').counter(2);\nc.add();\nc.read();\n",
  });
  p.jinsta('record -- node counter.test.js');
  assert.ok(p.records().some((record) => record.written));
  const { statuses } = await assertExact(p);
  assert.equal(statuses['n += step → n -= step'], 'Killed');
  assert.equal(statuses['Math.min(n, 9) → Math.min(n, 10)'], 'Survived');
});
