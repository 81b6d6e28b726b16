// A file's cases run one after another in one context. None may pass, or fail, because of what another left there.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { $save, Project } from '../support/project.js';

/** For each hiding place: a statement that leaves something there, and an expression that finds it. */
const PLACES = {
  "the module's variable": ['on = true', 'on'],
  'a global': ['globalThis.left = true', '!!globalThis.left'],
  'a global under a symbol': ["globalThis[Symbol.for('left')] = true", "Symbol.for('left') in globalThis"],
  "the platform's global": ['globalThis.atob = 1', 'atob === 1'],
  'a prototype': ['Map.prototype.left = true', '!!new Map().left'],
  'a replaced method': ['Math.round = () => 7', 'Math.round(0) === 7'],
  'a deleted method': ['delete Set.prototype.clear', '!new Set().clear'],
  'a frozen built-in': ['Object.freeze(JSON)', 'Object.isFrozen(JSON)'],
  'a nested built-in': ['Intl.NumberFormat.prototype.left = true', '!!Intl.NumberFormat.prototype.left'],
  'a prototype that no global leads to': [
    '(async () => {}).constructor.prototype.left = true',
    '!!(async () => {}).left',
  ],
  "a method's property": ["Object.defineProperty(JSON.parse, 'left', { value: true })", '!!JSON.parse.left'],
  'a method that jinsta stands in for': ['Date.now.left = true', '!!Date.now.left'],
  'the last match': ["/(left)/.test('left')", "RegExp.$1 === 'left'"],
  "the platform's module": ['console.left = true', '!!console.left'],
  'the environment': ["process.env.LEFT = '1'", '!!process.env.LEFT'],
};
const CASES = 6;

test('what a case leaves behind excuses no other, and fails no other', (t) => {
  const project = new Project(t);
  const sourceOf = ([leave, find], condition) =>
    `let on = false;
    export class A {
      constructor(n) { this.n = n; }
      run() { const before = ${find}; if (${condition}) { ${leave}; } return [before, ${find}]; }
    }`;
  const files = (condition, probes = '') =>
    Object.fromEntries(Object.values(PLACES).map((place, i) => [`f${i}.js`, sourceOf(place, condition) + probes]));
  const probes = Array.from({ length: CASES }, (_, n) => $save(`new A(${n}).run();`, `$save_${n}`)).join('');
  const runsOf = (report, status) => report.of(status).filter(({ name }) => name.endsWith('run'));

  project.write(files('true', probes));
  const saved = runsOf(project.report('run'), 'new');
  assert.equal(saved.length, CASES * Object.keys(PLACES).length);
  assert.deepEqual(new Set(saved.map((call) => call.new)), new Set(['[false,true]']));
  project.write(files('true'));
  project.check();

  project.write(files('this.n % 2 === 0'));
  const regressed = runsOf(project.check(1), 'regressed');
  for (const [i, place] of Object.keys(PLACES).entries()) {
    const results = regressed.filter(({ file }) => file === `f${i}.js`).map((call) => call.new);
    assert.deepEqual(results, Array(CASES / 2).fill('[false,false]'), place);
  }
});

test('a case that hangs, crashes its process or rejects unhandled leaves the others of its file their verdicts', (t) => {
  const source = 'export class A { constructor(n) { this.n = n; } run() { /* fault */ return this.n; } }';
  const probes = [0, 1, 2].map((n) => $save(`new A(${n}).run();`, `$save_${n}`)).join('');
  const project = new Project(t, { 'a.js': source + probes, 'jinsta.json': '{"timeout":300}' });
  project.jinsta('run');
  const withFault = (fault) => project.write({ 'a.js': source.replace('/* fault */', `if (this.n === 1) ${fault};`) });
  for (const fault of ['for (;;)', 'Array(1e9).fill(0)']) {
    withFault(fault);
    const report = project.check('problem');
    const results = (status) => report.of(status).filter(({ name }) => name.endsWith('run'));
    assert.deepEqual(
      results('same')
        .map((call) => call.new)
        .sort(),
      ['0', '2'],
      fault,
    );
    assert.deepEqual(
      results('problem').map((call) => call.case),
      ['1'],
      fault,
    );
  }
  withFault("Promise.reject(new Error('dropped'))");
  assert.match(project.jinsta('check'), /dropped/);
});
