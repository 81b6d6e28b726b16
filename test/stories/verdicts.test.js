import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { guarded } from '../support/guarded.js';
import { $save, eventually, Project, ROOT } from '../support/project.js';

const WAGE = `const overtime = (hours, rate) => Math.max(0, hours - 40) * rate;
const parts = (hours) => ({ base: hours * 10 });
export const wage = (hours) => parts(hours).base + overtime(hours, 5);\n`;

guarded('a helper that is not exported may take and give anything', {
  code: WAGE,
  calls: 'wage(45);',
  passes: [
    [
      ['(hours, rate)', '(rate, hours)'],
      ['(hours, 5)', '(5, hours)'],
    ],
    [
      ['hours * 10 })', 'hours })'],
      ['.base +', '.base * 10 +'],
    ],
  ],
  fails: [['- 40', '- 41']],
});

test('a change inside folds to one line, keeps a known status, and is stored by accept', (t) => {
  const project = new Project(t);
  project.save('a.js', WAGE, 'wage(45); wage(10);');
  project.replace('a.js', 'hours * 10', 'hours * 10, hours');
  assert.match(project.jinsta('check --no-probes'), /^~ parts in a\.js, 2 calls: result\.hours$/m);
  const changed = project.report('check').calls.filter((call) => call.inside);
  assert.deepEqual(
    changed.map(({ status, inside }) => [status, ...inside]),
    Array(2).fill(['retired', 'result.hours']),
  );
  project.jinsta('check --strict', 1);
  assert.match(project.jinsta('prune'), /nothing to change/);
  project.jinsta('accept');
  project.jinsta('check --strict');
});

test('an inner call is judged through callers that the selection leaves out', (t) => {
  const project = new Project(t, { 'fee.js': 'export const fee = (n) => n / 10;' });
  project.save('a.js', "import { fee } from './fee.js';\nexport const cheap = (n) => fee(n) < 99;", 'cheap(10);');
  project.replace('fee.js', '/ 10', '/ 5');
  assert.deepEqual(project.report('check fee.js', 1).names('regressed'), ['fee']);
});

guarded('an instance may gain, rename and retype private state, and turn a field into a getter', {
  file: 'a.ts',
  code: `class Base { protected steps = 0; }
export class Meter extends Base {
  unit = 'km';
  constructor(private readonly log: number[] = []) { super(); }
  move(n: number) { this.log.push(n); this.steps++; }
}`,
  calls: 'new Meter().move(3);',
  passes: [
    ['steps', 'count'],
    ['log', 'trips'],
    ["unit = 'km';", "get unit() { return 'km'; }"],
    ["'km';", "'km'; label = '';"],
  ],
  fails: [
    ['push(n)', 'push(-n)'],
    ['this.log.push(n);', ''],
    ['steps++', 'steps = null as any'],
    ["unit = 'km';", ''],
  ],
});

guarded('plain data is compared whole, underscores and symbols too', {
  code: "export const row = () => ({ _id: 1, [Symbol.for('gt')]: 2 });",
  calls: 'row();',
  fails: [
    ['_id', '_key'],
    ["'gt'", "'lt'"],
    ['_id: 1', '_id: 1, _v: 0'],
  ],
});

guarded('module state counts however it is reached, and wherever the write moves', {
  files: { 'db.js': 'export const tables = { rows: [] };\nexport const insert = (row) => tables.rows.push(row);' },
  code: "import { insert, tables } from './db.js';\nexport function add(n) { const { rows } = tables; rows.push({ n }); return true; }",
  calls: 'for (let n = 0; n < 150; n++) add(n);',
  shows: ['[state] {"db.js#tables":{"rows":[{"n":0}]}}'],
  passes: [['const { rows } = tables; rows.push(', 'insert(']],
  fails: [
    ['{ n }', '{ n: n === 149 ? 0 : n }'],
    ['rows.push({ n });', ''],
  ],
});

guarded('printing is compared without stack frames, also when a timer does it', {
  code: "export async function warn(text) { await 0; console.error(new Error(text)); }\nexport function later() { setTimeout(() => console.log('done'), 50); }",
  calls: "await warn('low'); later();",
  passes: [['export async', '\n\nexport async']],
  fails: [
    ['Error(text)', "Error(text + '!')"],
    ["'done'", "'over'"],
  ],
});

guarded('a bare expression is a check, each time that it is evaluated', {
  file: 'a.ts',
  code: 'export const sizes: Record<string, number> = { s: 1, m: 2 };\nexport const ready = Promise.resolve(1);\nexport const id = <T>(x: T) => x;',
  calls: "for (const key of ['s', 'x', 'm']) sizes[key as string];\nawait ready;\nid(2);\nvoid sizes;",
  shows: ['+ sizes[key as string] [new] 2', '+ await ready [new] 1', 'News[4]'],
  passes: [['m: 2', 'm: 2, l: 3']],
  fails: [
    [', m: 2', ''],
    ['s: 1, m: 2', 's: 2, m: 1'],
    ['resolve(1)', 'resolve(0)'],
  ],
});

guarded('a function that is exchanged for a built-in one is no rename', {
  code: 'export const picker = () => ({ pick: Math.max });',
  calls: 'picker();',
  fails: [['max', 'min']],
});

guarded('commands keep their order', {
  code: 'export function move(io) { io.open(); io.close(); }',
  calls: 'move({ open() {}, close() {} });',
  fails: [['io.open(); io.close();', 'io.close(); io.open();']],
});

test('one difference in many calls prints once, also beside its $save', (t) => {
  const project = new Project(t, {
    'a.js': `const row = (id) => ({ id, kind: 'a' });${$save('for (let i = 0; i < 9; i++) row(i);')}`,
  });
  project.jinsta('run');
  project.replace('a.js', "'a'", "'b'");
  const text = project.jinsta('check', 1);
  assert.equal(text.match(/^! /gm).length, 1);
  assert.match(text, /and 8 more calls with the same difference/);
});

test('--no-probes refuses a probe', (t) => {
  const project = new Project(t, { 'a.js': WAGE + $save('wage(1);') });
  project.jinsta('run');
  assert.match(project.jinsta('check --no-probes', 1), /still in the source/);
});

test("a probe's inner calls are few, and spread over its functions", (t) => {
  const helpers = Array.from({ length: 30 }, (_, i) => `const h${i} = (text) => text.length;`).join('\n');
  const uses = Array.from({ length: 30 }, (_, i) => `h${i}('x'.repeat(n));`).join('');
  const project = new Project(t);
  project.save('a.js', `${helpers}\nfunction top() { for (let n = 90; n > 0; n--) { ${uses} } }`, 'top();');
  assert.ok(project.read('calls.jin').length < 17_000);
  assert.equal(new Set(project.records().map(({ fn }) => fn)).size, 31);
});

test('loading a package does not count against the time limit', (t) => {
  const slow = 'let h = 1; for (let i = 0; i < 4e8; i++) h = (h * 31 + i) | 0; exports.h = h;';
  const project = new Project(t, { 'node_modules/slow/index.js': slow });
  assert.equal(project.save('a.js', "const f = () => typeof require('slow').h;", 'f();', '--timeout 100').saved, 1);
});

test('a process that is put to sleep in the middle of a call fails nothing', async (t) => {
  const code = 'function spin() { let h = 1; for (let i = 0; i < 1e8; i++) h = (h * 31 + i) | 0; return h; }';
  const project = new Project(t);
  project.save('a.js', code, 'spin();');
  const running = project.start('check --timeout 1500', {}, undefined, { detached: true });
  let exit;
  running.exit.then((status) => (exit = status));
  const signal = (name) => exit === undefined && process.kill(-running.child.pid, name);
  for (let stalls = 0; stalls < 5 && exit === undefined; stalls++) {
    await sleep(130);
    signal('SIGSTOP');
    await sleep(1700);
    signal('SIGCONT');
  }
  await eventually(() => exit !== undefined);
  assert.equal(exit, 0, running.stdout);
});

test('a $save that stood beside a file in format 1 has nothing unsaved', (t) => {
  const project = new Project(t);
  cpSync(join(ROOT, 'test/fixtures/format-1-probes'), project.root, { recursive: true });
  const stored = project.read('calls.jin');
  assert.ok(
    project
      .report('check')
      .calls.every(({ status, inside, block }) => block === 'probe' || (status === 'same' && !inside)),
  );
  project.replace('a.tsx', 'function $save_nothing', 'function nothing');
  assert.equal(project.report('run').saved, 0);
  assert.equal(project.read('calls.jin'), stored);

  project.save('b.js', 'const f = () => 1;', 'f();');
  const [header, ...lines] = project.read('calls.jin').split('\n');
  assert.equal(header, '{"jinsta":3}');
  assert.deepEqual(
    lines.filter((line) => !line.includes('"b.js"')),
    stored.split('\n').slice(1),
  );
  project.jinsta('strip');
  project.jinsta('check --strict');
  assert.deepEqual(project.checkWith('a.tsx', 'n * 2', 'n * 3', 1).names('regressed'), ['all', 'twice']);
});

test('a file in format 2 stays green, and still guards its code', (t) => {
  const project = new Project(t);
  cpSync(join(ROOT, 'test/fixtures/format-2'), project.root, { recursive: true });
  assert.equal(project.report('check --strict').of('same').length, project.records().filter(({ fn }) => fn).length);
  const faults = [
    ['n * 2);', 'n * 3);'],
    ["'booked'", "'taken'"],
    ['gross - tax', 'gross + tax'],
    ['id=1', 'id=2'],
    ["'b'", "'i'"],
    ['text/csv', 'text/html'],
  ];
  for (const [from, to] of faults) project.checkWith('lib.js', from, to, 1);
});

guarded("a long text in a package's instance is guarded by a checksum", {
  files: {
    'node_modules/kit/index.js':
      "module.exports = class Kit { constructor(end) { this.source = 'x'.repeat(5000) + end; } };",
  },
  code: "const Kit = require('kit');\nclass Parser { constructor() { this.kit = new Kit('a'); } }\n",
  calls: 'new Parser();',
  shows: ['(abridged '],
  fails: [["'a'", "'b'"]],
});

guarded('a factory may give a class or a closure', {
  code: 'export function make() { let n = 0; return { up() { return ++n; } }; }',
  calls: 'const counter = make(); counter.up(); counter.up();',
  passes: [
    [
      'let n = 0; return { up() { return ++n; } }; }',
      'return new Counter(); }\nclass Counter { _n = 0; up() { return ++this._n; } }',
    ],
  ],
  fails: [
    [
      'let n = 0; return { up() { return ++n; } }; }',
      'return new Counter(); }\nclass Counter { _n = 0; up() { return this._n++; } }',
    ],
  ],
});

guarded('stubs from one helper are told apart', {
  code: 'export function pay(bank) { bank.credit(5); }',
  calls: 'const stub = () => () => {}; pay({ debit: stub(), credit: stub() });',
  fails: [['bank.credit', 'bank.debit']],
});

guarded('an exit code is a result', {
  code: "function main(args) { if (args.length === 0) process.exitCode = 2; return 'done'; }",
  calls: "main([]); main(['a']);",
  fails: [
    ['= 2', '= 1'],
    ['= 2', '= 0'],
    ['=== 0', '>= 0'],
  ],
});

guarded('a function that a probe imported is reached through the exports', {
  file: 'scratch.js',
  files: { 'lib.js': 'const net = (n) => n;\nconst gross = (n) => n * 2;\nmodule.exports = { net, gross };' },
  imports: "const { gross } = require('./lib.js');\n",
  code: '',
  calls: 'gross(1);',
  passes: [
    ['module.exports =', 'export', 'lib.js'],
    ['{ net, gross }', 'gross', 'lib.js'],
    [
      ['const gross', 'const withTax', 'lib.js'],
      ['net, gross', 'net, gross: withTax', 'lib.js'],
    ],
  ],
  fails: [
    ['net, gross', 'net', 'lib.js'],
    ['net, gross', 'net, gross: net', 'lib.js'],
  ],
});

guarded("one function's use of a package's settings doesn't excuse another", {
  files: {
    'node_modules/kit/index.js': "let unit = ''; exports.use = (u) => { unit = u; }; exports.show = (n) => n + unit;",
  },
  code: "const kit = require('kit');\nfunction a(n) { kit.use('m'); return kit.show(n); }\nfunction b(x) { kit.use('m'); return kit.show(x); }",
  calls: 'a(1); b(2);',
  fails: [["b(x) { kit.use('m');", 'b(x) {']],
});

const NOTED = [
  [
    'an import of a file that is gone',
    "require('./gone.js');\nconst f = () => 1;",
    /a\.js:1: skipped, though Node would not load.*gone\.js/,
  ],
  [
    'a name that is not exported',
    "import { x } from './b.js';\nconst f = () => 1;",
    /a\.js:1: skipped.*no export named x/,
  ],
  [
    'a rejection that nothing handles',
    "const f = () => { Promise.reject(new Error('down')); return 1; };",
    /rejected with "down"/,
  ],
  [
    'a skipped statement that reads a file',
    "Object.is(require('fs').readFileSync('x'));\nconst f = () => 1;",
    /a\.js:1: .* reads a file/,
  ],
  [
    'a result with only #private state',
    'class M { #n = 1; }\nconst f = () => new M();',
    /what f gives is guarded only in part/,
  ],
  ['a result with a getter', 'const f = () => ({ get n() { return 1; } });', /what f gives is guarded only in part/],
];
for (const [what, code, note] of NOTED) {
  test(`${what} gets a note`, (t) => {
    const project = new Project(t, { 'a.js': code + $save('f();'), 'b.js': 'export const y = 1;' });
    assert.match(project.jinsta('run'), note);
  });
}

test('a direct call that rejects is a result, and gets no note', (t) => {
  const project = new Project(t, { 'a.js': `async function f() { throw new Error('no'); }${$save('f();')}` });
  assert.doesNotMatch(project.jinsta('run') + project.jinsta('check'), /nothing handled/);
});

const ALIASES = {
  'an alias': ['const twice = (n) => n * 2;\nexport { twice as double };', '{ double as f }'],
  'a default export': ['export default function twice(n) { return n * 2; }', 'f'],
  'a default export of a variable': ['const twice = (n) => n * 2;\nexport default twice;', 'f'],
  'module.exports': ['module.exports = function twice(n) { return n * 2; };', 'f'],
  'a key of module.exports': ['const twice = (n) => n * 2;\nmodule.exports = { double: twice };', '{ double as f }'],
  'a property of exports': ['const twice = (n) => n * 2;\nexports.double = twice;', '{ double as f }'],
};
for (const [title, [lib, imported]] of Object.entries(ALIASES)) {
  const rename = ['twice', 'timesTwo', 'lib.js'];
  guarded(`a function may be renamed behind ${title}`, {
    file: 'scratch.js',
    files: { 'lib.js': lib },
    imports: `import ${imported} from './lib.js';\n`,
    code: '',
    calls: 'f(3);',
    passes: [rename],
    fails: [[rename, ['* 2', '+ 2', 'lib.js']]],
  });
}

const AS_GETTER = [
  'exports.apply = apply;',
  'for (const [name, get] of Object.entries({ apply: () => apply })) Object.defineProperty(exports, name, { get });',
  'lib.js',
];
guarded("a case's call is still found when a function of the same name appears above its own", {
  file: 'scratch.js',
  files: { 'lib.js': 'exports.apply = apply;\nfunction apply(f) { return f(1); }' },
  imports: "const lib = require('./lib.js');\n",
  code: '',
  calls: 'lib.apply((n) => n + 1);',
  passes: [AS_GETTER],
  fails: [[AS_GETTER, ['f(1)', 'f(1) + 1', 'lib.js']]],
});

guarded('a large module variable may gain a field, and its lists keep their lengths', {
  code: "const state = { n: 0, log: Array(500).fill('item') };\nconst next = () => { state.n++; state.log.push('item'); };",
  calls: 'next();',
  passes: [['n: 0,', 'n: 0, extra: 0,']],
  fails: [["push('item')", "push('item', 'item')"]],
});

guarded('a trailing underscore marks a private field, and an undefined field may go', {
  code: 'class Box { kind; seen_ = 0; size = 1; }\nconst make = () => new Box();',
  calls: 'make();',
  passes: [
    ['seen_', 'visits_'],
    ['kind; ', ''],
  ],
  fails: [
    ['seen_ = 0', 'seen_ = 1'],
    ['kind;', 'kind = 1;'],
    ['size = 1; ', ''],
  ],
});

test('a refactor of private state is not blamed for a bug beside it', (t) => {
  const project = new Project(t);
  const code = 'class Box { constructor() { this._items = []; } }\nconst size = () => (new Box(), 1);';
  project.save('a.js', code, 'size();');
  project.replace('a.js', '_items', '_list');
  assert.deepEqual(project.checkWith('a.js', ', 1)', ', 2)', 1).names('regressed'), ['size']);
});
