// A real edit for each rule. One project holds them all, each in a file of its own and under names of its own.
import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { RULE_LISTS } from '../../src/engine/judge/rules/lists.ts';
import { guarded } from '../support/guarded.js';
import { $save, Project, ROOT } from '../support/project.js';

/** A store whose reducer gets a draft in the shape of Immer's. */
const KIT = `exports.store = (reducers) => { let state = { n: 0 }; return {
  send(n) { const held = { base_: state, copy_: null };
    const draft = new Proxy(held, { get: (_, key) => state[key], set: (_, key, value) => (held.copy_ = { ...state, [key]: value }) });
    state = reducers.add(draft, n) ?? held.copy_; },
  read: () => state }; };`;
const REDUCER = "import kit from 'kit'; export const sX = kit.store({ add(state, n) { state.n += n; } });";
const RESTYLING = ['state.n += n;', 'return { n: state.n + n };'];

/** For each rule: code, a probe's body, and the edits that bring the rule about. `X` becomes the row's own suffix. */
const EDITS = {
  'extra-callback': ['const fX = (g) => { g(1); };', 'fX(() => {});', ['g(1);', 'g(1); g(2);']],
  'callback-arguments': ['const fX = (g) => { g(1); };', 'fX((n) => {});', ['g(1)', 'g(2)']],
  'reducer-style': [REDUCER, 'sX.send(2);', RESTYLING],
  'inner-reducer-style': [REDUCER, 'sX.send(2); sX.read();', RESTYLING],
  'stopped-writing': ['let nX = 0; const fX = () => { nX++; return 1; };', 'fX();', ['nX++;', '']],
  'callback-order': [
    'const fX = (o) => { o.a(); o.b(); };',
    'fX({ a() {}, b() {} });',
    ['o.a(); o.b()', 'o.b(); o.a()'],
  ],
  'other-ending': ['function fX() { return 1; }', 'fX();', ['return', 'throw']],
  'printed-result': ['const fX = () => { console.log(1); };', 'fX();', ['(1)', '(2)']],
  'debug-print': ['const fX = () => { return 1; };', 'fX();', ['return', 'console.log(2); return']],
  'private-pattern': ['class CX { constructor() { this._r = /a+/; } }', 'new CX();', ['a+', 'aa*']],
  recast: ['const fX = () => ({ go() {} });', 'fX();', ['({ go() {} });', 'new CX(); class CX { go() {} }']],
  renamed: ['function gX() {} const fX = () => [gX];', 'fX();', ['gX', 'hX']],
  'field-now-computed': [
    'class CX { n = 1; } const fX = () => new CX();',
    'fX();',
    ['n = 1;', 'get n() { return 1; }'],
  ],
  'undefined-field-gone': ['class CX { n; } const fX = () => new CX();', 'fX();', ['{ n; }', '{}']],
  'private-type': ['class CX { _n = []; } const fX = () => new CX();', 'fX();', ['[]', 'new Set()']],
  'exit-code': ['const fX = () => { process.exitCode = 2; };', 'fX();', ['= 2', '= 3']],
  'private-shape': ['class CX { _n = 1; } const fX = () => new CX();', 'fX();', ['_n', '_m']],
  'private-value': ['class CX { _n = 1; } const fX = () => new CX();', 'fX();', ['= 1', '= 2']],
  'new-member': ['const fX = () => ({ timer: { go() {} } });', 'fX();', ['go() {}', 'go() {}, n: 1']],
  'new-field': ['class CX { n = 1; } const fX = () => new CX();', 'fX();', ['n = 1;', 'n = 1; m = 2;']],
  'this-differs': ['class CX { n = 0; up() { this.n++; } }', 'new CX().up();', ['++', '--']],
  'arguments-differ': ['const fX = (list) => { list.push(1); };', 'fX([]);', ['(1)', '(2)']],
  'result-differs': ['const fX = () => 1;', 'fX();', ['=> 1', '=> 2']],
  'inner-could-not-run': [
    'const gX = () => 1; const fX = () => gX();',
    'fX();',
    ['=> 1', '=> require("node:fs").readFileSync("x")'],
  ],
  'inner-same': [
    'const gX = () => 1; const fX = () => gX();',
    'fX();',
    ['const gX = () => 1;', 'let nX; const gX = () => nX;'],
    ['=> gX()', '=> { nX = 1; return gX(); }'],
  ],
  'hidden-inputs': [
    'class CX { #n = 1; #g() { return this.#n; } f() { return this.#g() > 0; } }',
    'new CX().f();',
    ['= 1', '= 2'],
  ],
  'inner-cause': ['const gX = () => 1; const fX = () => gX();', 'fX();', ['=> 1', '=> 2']],
  'inner-exported': ['export const gX = () => 1; const fX = () => gX() > 0;', 'fX();', ['=> 1', '=> 2']],
  'inner-only-evidence': ['const gX = () => 1; const fX = () => { gX(); };', 'fX();', ['=> 1', '=> 2']],
  'inner-changed': ['const gX = () => 1; const fX = () => gX() > 0;', 'fX();', ['=> 1', '=> 2']],
  'could-not-run': ['const fX = () => 1;', 'fX();', ['=> 1', '=> require("node:fs").readFileSync("x")']],
  'implicit-constructor': ['class CX { constructor() {} }', 'new CX();', ['constructor() {}', '']],
  'inner-gone': ['const gX = () => 1; const fX = () => gX();', 'fX();', ['const gX = () => 1;', ''], ['gX()', '1']],
  'function-gone': ['const fX = () => 1;', 'fX();', ['const fX = () => 1;', '']],
  'cut-short': ['class CX { constructor() { this.n = 1; } f() {} }', 'new CX().f();', ['this.n = 1', 'throw 1']],
  'inner-not-made': ['class CX { g() { return 1; } f() { return this.g(); } }', 'new CX().f();', ['this.g()', '1']],
  'not-made': ['const fX = (g) => { g(); };', 'fX(() => {});', ['g();', '']],
};

/** These need a project of their own, and have a test below. */
const APART = [
  'inner-unreached',
  'inner-unconfirmed',
  'may-have-moved',
  'inner-recorded',
  'outdated-instance',
  'markup-comment',
  'inner-markup',
];
/** These need a recorded service. services.test.js has an edit for each but `write-order`, which has only its unit test. */
const OF_SERVICES = [
  'write-changed',
  'write-added',
  'write-lost',
  'write-order',
  'read-crossed-write',
  'no-saved-answer',
];
/** No report names these: they pass a value's rule on, or find nothing changed. */
const UNREPORTED = ['differs-outside', 'differs-inside', 'same', 'already-saved', 'new-call'];

const rulesOf = (report, name) => report.calls.filter((call) => call.name === name).map(({ rule }) => rule);

test('every rule has an edit', () => {
  const names = Object.values(RULE_LISTS).flatMap((rules) => rules.map(({ name }) => name));
  assert.deepEqual(names.sort(), [...Object.keys(EDITS), ...APART, ...OF_SERVICES, ...UNREPORTED].sort());
});

test('each edit is judged by its rule, which the reports name', async (t) => {
  const project = new Project(t, { 'node_modules/kit/index.js': KIT });
  const rows = Object.entries(EDITS).map(([rule, row], i) => {
    const suffix = `_${i}_x`;
    const [code, body, ...edits] = JSON.parse(JSON.stringify(row).replaceAll('X', suffix));
    return { rule, file: `${rule}.js`, code, body, edits };
  });
  for (const { file, code, body } of rows) project.write({ [file]: code + $save(body) });
  project.jinsta('run');
  for (const { file, code, edits } of rows)
    project.write({ [file]: edits.reduce((text, [from, to]) => text.replaceAll(from, to), code) });

  const { calls } = project.report('check', 1);
  for (const { rule, file } of rows) {
    await t.test(rule, () => {
      const own = calls.filter((call) => call.file === file);
      const isGiven =
        rule === 'inner-same'
          ? own.some((call) => !call.direct && call.status === 'same' && !call.rule)
          : own.some((call) => call.rule === rule);
      assert.ok(isGiven, JSON.stringify(own));
    });
  }
  const changed = calls.filter(({ status, inside }) => status === 'regressed' || inside);
  const printed = project.jinsta('check --verbose', 1).match(/(?<=^ {4}rule )[\w-]+(?=: \w)/gm);
  assert.deepEqual(printed.sort(), changed.map(({ rule }) => rule).sort());
  assert.doesNotMatch(project.jinsta('check', 1), /^ {4}rule /m);
});

test('an inner call that differs is retired once its caller is known not to make it', (t) => {
  const project = new Project(t);
  project.save('a.js', 'const g = (a, b) => a - b; const f = () => g(3, 1);', 'f();');
  project.replace('a.js', '(a, b)', '(b, a)');
  assert.deepEqual(rulesOf(project.checkWith('a.js', 'g(3, 1)', 'g(1, 3)', 0), 'g'), ['inner-unreached']);
  const blocked = project.checkWith('a.js', 'g(3, 1)', "require('node:fs').readFileSync('x') && g(1, 3)", 1);
  assert.deepEqual(rulesOf(blocked, 'g'), ['inner-unconfirmed']);
});

test('no call is retired whose function may have moved to a file that does not parse', (t) => {
  const project = new Project(t);
  const code = 'const half = (n) => n / 2; const quarter = (n) => half(half(n));';
  project.save('a.js', code, 'quarter(0);');
  project.remove('a.js');
  project.write({ 'b.js': `${code} (` });
  assert.deepEqual(
    project.report('check', 1).calls.map(({ rule }) => rule),
    ['inner-could-not-run', 'may-have-moved'],
  );
});

test('recorded calls have rules of their own', (t) => {
  const project = new Project(t);
  cpSync(join(ROOT, 'test/fixtures/format-2-recorded'), project.root, { recursive: true });
  assert.deepEqual(rulesOf(project.checkWith('shop.js', 'gross - tax', 'gross + tax', 1), 'net'), ['inner-recorded']);
  project.write({ 'shop.js': project.read('shop.js').replaceAll('_sales', '_rung') });
  assert.ok(rulesOf(project.report('check'), 'Till.ring').includes('outdated-instance'));
});

test('markup has rules of its own', (t) => {
  const project = new Project(t, { 'jinsta.json': '{"dom":true}' });
  project.link('happy-dom', 'react', 'react-dom');
  const code = `import { createElement as h } from 'react';
import { renderToStaticMarkup } from 'react-dom/server';
export const label = () => h('b', { key: 'k', hidden: false }, 'hi');
export const page = () => renderToStaticMarkup(label());
export const node = () => Object.assign(document.createElement('p'), { innerHTML: '<!--a-->' });`;
  project.save('a.js', code, 'page(); node();');
  project.replace('a.js', '<!--a-->', '<!--b-->');
  const report = project.checkWith('a.js', 'hidden: false', 'hidden: null', 0);
  assert.deepEqual([...rulesOf(report, 'node'), ...rulesOf(report, 'label')], ['markup-comment', 'inner-markup']);
});

guarded('a reducer may return its state, and is guarded where nothing else shows that state', {
  files: { 'node_modules/kit/index.js': KIT },
  code: `${REDUCER}\nexport const isOpen = () => (sX.send(2), true);`,
  calls: 'isOpen();',
  passes: [RESTYLING],
  fails: [
    ['+= n', '-= n'],
    [RESTYLING, ['+ n', '- n']],
  ],
});

guarded('a reducer that only replaces its state may ignore its draft', {
  files: { 'node_modules/kit/index.js': KIT },
  code: "import kit from 'kit';\nexport const store = kit.store({ add(state) { state.n = 9; } });",
  calls: 'store.send(2);',
  passes: [['(state) { state.n = 9; }', '() { return { n: 9 }; }']],
  fails: [['(state) { state.n = 9; }', '() { return { n: 8 }; }']],
});

guarded('a helper that is handed a draft is no reducer', {
  files: { 'node_modules/kit/index.js': KIT },
  code: `import kit from 'kit';
export function raise(state, n) { state.n += n; }
const store = kit.store({ add(state, n) { raise(state, n); } });
export const isOpen = () => (store.send(2), true);`,
  calls: 'isOpen();',
  fails: [RESTYLING],
});

guarded("a factory's object may gain a member wherever it is, and options may not", {
  code: `const make = () => ({ size: 1, _seen: 0, grow() {} });
export const all = async () => new Map([['a', { made: [make()] }]]);
export const send = (post) => { post({ url: '/', onError() {} }); };`,
  calls: 'await all(); send((options) => {});',
  passes: [
    ['grow() {}', 'grow() {}, shrink() {}, unit: "m"'],
    ['_seen', '_visits'],
  ],
  fails: [
    ['size: 1', 'size: 2'],
    [', grow() {}', ''],
    ['{ made:', '{ count: 1, made:'],
    ["url: '/'", "url: '/', method: 'DELETE'"],
  ],
});
