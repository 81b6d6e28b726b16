import assert from 'node:assert/strict';
import { test } from 'node:test';
import { $save, $test, Project } from '../support/project.js';

/** Saves `calls`, and then each edit must pass (`keeps`) or fail with the given status (`breaks`). */
const STORIES = {
  'a call that is made again must give its own answer again': {
    code: 'let n = 0; const flip = () => n++ % 2;',
    calls: 'flip(); flip(); flip();',
    breaks: [['n++ % 2', 'Math.min(n++, 1)', 'regressed']],
  },
  'a class gains a constructor, and a method moves to its base class': {
    code: 'class Base {} class A extends Base { #n = 0; next() { return this.step(); } step() { return ++this.#n; } }',
    calls: 'const a = new A(); a.next(); a.next();',
    keeps: [
      ['#n = 0;', '#n; constructor() { super(); this.#n = 0; }'],
      [
        '{} class A extends Base { #n = 0; next() { return this.step(); }',
        '{ next() { return this.step(); } } class A extends Base { #n = 0;',
      ],
    ],
    breaks: [
      ['++this.#n', 'this.#n++', 'regressed'],
      ['next()', 'renamed()', 'missing'],
    ],
  },
  "a private helper's own result is no promise": {
    code: 'class A { #all() { return [1, 2]; } size() { return [...this.#all()].length; } }',
    calls: 'new A().size();',
    keeps: [['[1, 2]', 'new Set([1, 2])']],
    breaks: [['[1, 2]', '[1]', 'regressed']],
  },
  "what a field's initialiser and a default parameter call is inner": {
    code: 'const one = () => 1; class A { n = one(); m(k = one()) { return this.n + k; } }',
    calls: 'new A().m();',
    keeps: [['const one = () => 1; class A { n = one(); m(k = one())', 'class A { n = 1; m(k = 1)']],
  },
  'what an async function calls after an await is inner': {
    code: 'const one = () => 1; async function f() { await null; return one(); }',
    calls: 'await f(); try { await Promise.reject(); } catch { await f(); }',
    keeps: [
      ['const one = () => 1; async function f() { await null; return one(); }', 'async function f() { return 1; }'],
    ],
  },
  callbacks: {
    code: 'function each(a, b, fail) { a(1); b(2); }',
    calls: 'each((x) => {}, (x) => {}, () => {});',
    breaks: [
      ['a(1); b(2);', 'b(2); a(1);', 'regressed'],
      ['b(2);', 'b(2); b(2);', 'regressed'],
      ['b(2);', 'b(2); fail();', 'regressed'],
      ['b(2)', 'b(3)', 'regressed'],
      ['b(2);', '', 'missing'],
    ],
  },
  'a promise that never settles, awaited or not': {
    code: 'const never = (n) => new Promise(() => {});',
    calls: 'never(1); await never(2);',
    shows: ['never settles', 'never settles'],
    breaks: [['new Promise(() => {})', 'Promise.resolve()', 'regressed']],
  },
  'a generator that delegates, throws or is left': {
    code: 'function* g(n) { yield* [n, 2]; if (n) throw new Error("end"); return 3; }',
    calls: '[...g(0)]; [...g(1)]; const [first] = g(5);',
    shows: ['yields [0,2] then returns 3', '[0,2]', 'yields [1,2] then throws Error("end")', 'yields [5]'],
    breaks: [
      ['[n, 2]', '[n, 4]', 'regressed'],
      ['return 3', 'return 4', 'regressed'],
    ],
  },
  'accessors and functions called with new': {
    code: 'function Old(n) { this.n = n; } class A { #v; get v() { return this.#v; } set v(x) { this.#v = x * 2; } }',
    calls: 'const a = new A(); a.v = new Old(2).n; a.v;',
    shows: ['Old {"n":2}', 'undefined', '4'],
    breaks: [['x * 2', 'x * 3', 'regressed']],
  },
  'a function that is wrapped or rewritten is the same function': {
    code: 'function f(a) { return a; }',
    calls: 'f(1);',
    keeps: [
      ['function f(a) { return a; }', 'const f = ((g) => (x) => g(x))(function (a) { return a; });'],
      ['function f(a)', 'exports.f = function (a)'],
    ],
  },
  'CommonJS exports that call each other through this': {
    code: 'module.exports = { a(n) { return this.b(n) + 1; }, b: (n) => n * 2 };',
    calls: 'module.exports.a(1);',
    shows: ['3'],
    breaks: [['* 2', '* 3', 'regressed']],
  },
  'a returned function that is compiled at run time, or bound': {
    code: 'const compile = (op) => new Function("a", "return a" + op + "2"); const bind = (n) => Math.max.bind(null, n);',
    calls: 'compile("*")(4); const atLeast = bind(1); atLeast(0);',
    shows: ['"@anonymous"', '8', '"@bound max"', '1'],
    breaks: [
      ['"2"', '"3"', 'regressed'],
      ['null, n', 'null, n + 1', 'regressed'],
    ],
  },
  "the continuation that a fake calls is no call of the probe's": {
    code: 'const db = {}; const load = () => new Promise((done) => db.get((value) => { done(value); }));',
    calls: 'db.get = (reply) => { reply(1); }; await load();',
    shows: ['resolves 1'],
    keeps: [['(value) => { done(value); }', 'done']],
  },
  'a reset and a cache, whose results are also those of a fresh module': {
    code: 'let all = []; const memo = {}; const add = (x) => { all.push(x); }, clear = () => { all = []; }, size = () => all.length; function f(x) { if (memo[x]) return memo[x]; return (memo[x] = x * 2); }',
    calls: 'add(5); clear(); size(); f(1); f(1);',
    breaks: [
      ['{ all = []; }', '{}', 'regressed'],
      ['return memo[x];', 'return 0;', 'regressed'],
    ],
  },
  'a built-in iterator, and a thenable that is no promise': {
    code: 'const keys = () => new Map([["a", 1]]).keys(); const lazy = () => ({ then(done) { done(1); } });',
    calls: '[...keys()]; await lazy();',
    shows: ['yields ["a"]', '["a"]', '{"then":"@then"}', 'resolves 1'],
    breaks: [
      ['"a"', '"b"', 'regressed'],
      ['done(1)', 'done(2)', 'regressed'],
    ],
  },
  'a constructor gives way to a field, and a name that the probe uses is lost': {
    code: 'const START = 1; class A { constructor() { this.all = []; } add(x) { return this.all.push(x); } }',
    calls: 'new A().add(START);',
    keeps: [['constructor() { this.all = []; }', 'all = [];']],
    breaks: [
      ['START', 'BEGIN', 'problem'],
      ['this.all = [];', 'throw 1;', 'problem'],
      ['class A', 'class B', 'missing'],
    ],
  },
  'a timer that a call leaves behind': {
    code: 'function f() { setTimeout(() => {}, 5); }',
    calls: 'f();',
    breaks: [['{}', '{ throw new Error("late"); }', 'problem']],
  },
  'a function that the project makes with a wrapper': {
    code: 'const add = require("util").promisify((n, done) => done(null, n + 1)), atLeast = Math.max.bind(null, 5), { join } = require("path");',
    calls: 'await add(1); atLeast(0); join("a");',
    shows: ['resolves 2', '5', '"a"'],
    breaks: [
      ['n + 1', 'n + 2', 'regressed'],
      ['null, 5', 'null, 6', 'regressed'],
    ],
  },
  'state in a global': {
    code: 'function set(n) { globalThis.rate = n; } function get() { return globalThis.rate; } function patch() { Array.prototype.extra = 1; } function peek() { return [].extra; }',
    calls: 'set(1); get(); patch(); peek();',
    breaks: [['rate = n', 'rate = 2', 'regressed']],
  },
  'a loop that waits for the clock': {
    code: 'function spin() { const end = Date.now() + 5; while (Date.now() < end); return 1; }',
    calls: 'spin();',
    shows: ['1'],
  },
};

for (const [title, { code, calls, shows, keeps = [], breaks = [] }] of Object.entries(STORIES)) {
  test(title, (t) => {
    const project = new Project(t);
    const saved = project.save('a.js', code, calls);
    if (shows) assert.deepEqual(saved.results(), shows);
    assert.equal(project.report('check --strict').of('same').length, saved.calls.length);
    for (const [from, to] of keeps) project.checkWith('a.js', from, to, 0);
    for (const [from, to, status] of breaks)
      assert.ok(project.checkWith('a.js', from, to, status === 'problem' ? status : 1).of(status).length > 0, to);
  });
}

test('every saved call replays green by itself', (t) => {
  const project = new Project(t);
  const code =
    'let mode; const init = (m) => { mode = m; }; const ready = () => mode !== undefined; const seen = new Set(); const first = (k) => !seen.size && !!seen.add(k);';
  project.save('a.js', code, 'init("a"); ready(); init("b"); first(1);');
  project.save('a.js', code, 'first(2);');
  for (const name of ['init', 'ready', 'first']) project.jinsta(`check --name ${name}`);
  assert.equal(project.report('check').of('same').length, 5);
});

test('another result under other state is a new call, not a regression', (t) => {
  const project = new Project(t);
  const code = 'let rate = 1; const total = (n) => n * rate;';
  project.save('a.js', code, 'total(10);');
  assert.deepEqual(
    project
      .save('a.js', code, 'rate = 2; total(10);')
      .of('new')
      .map((call) => call.new),
    ['20'],
  );
  assert.deepEqual(project.report('check').results().sort(), ['10', '20']);
});

test('a case outlives the scratch file that it was written in', (t) => {
  const project = new Project(t, { 'lib/a.ts': 'export class A { m(n: number) { return n + 1; } }' });
  project.write({ 'scratch/try.ts': `import { A } from '../lib/a';${$save('new A().m(1 as number);')}` });
  project.jinsta('run');
  project.remove('scratch');
  assert.deepEqual(project.report('check').names('same'), ['A.m']);
  assert.deepEqual(project.checkWith('lib/a.ts', '+ 1', '+ 2', 1).names('regressed'), ['A.m']);
});

test('a case that stops early reports the calls it could not reach, and prune keeps them', (t) => {
  const project = new Project(t);
  project.save('a.js', 'class A { m() { return 1; } } const make = () => new A();', 'const a = make(); a.m();');
  project.replace('a.js', 'new A()', 'null.x');
  const report = project.report('check', 1);
  assert.deepEqual([report.names('regressed'), report.names('problem')], [['make'], ['A.m']]);
  const stored = project.read('calls.jin');
  project.jinsta('prune', 1);
  assert.equal(project.read('calls.jin'), stored);
});

test('inner calls are limited, and the run says what it left out', (t) => {
  const code =
    'const leaf = (x) => 1; const mid = (x) => leaf(x);\nfunction top() { for (let i = 0; i < 150; i++) mid(i); big("x".repeat(70000)); big(""); }\nconst big = (s) => 0;';
  const project = new Project(t, {
    'jinsta.json': '{"innerTotalBytes":262144}',
    'a.js': code + $test('top(); for (let i = 200; i < 350; i++) leaf(i);'),
  });
  const count = (report, name, direct) =>
    report.calls.filter((call) => call.name === name && call.direct === direct).length;
  const report = project.report('run');
  assert.deepEqual(
    [count(report, 'mid', false), count(report, 'leaf', true), count(report, 'big', false)],
    [100, 150, 1],
  );
  assert.match(
    report.notes.join('\n'),
    /past 100 for a function \("innerCalls"\): \w+, \w+[\s\S]*larger than 65536 bytes \("innerCallBytes"\): big/,
  );
  for (const [depth, names] of [
    [0, []],
    [1, ['big', 'mid']],
  ]) {
    project.write({ 'jinsta.json': JSON.stringify({ depth }) });
    assert.deepEqual(
      [
        ...new Set(
          project
            .report('run')
            .calls.filter((call) => !call.direct)
            .map(({ name }) => name),
        ),
      ].sort(),
      names,
    );
  }
});

test('@jinsta ignore keeps a function out of the record', (t) => {
  const project = new Project(t, {
    'a.ts': `class A {\n  /** @jinsta ignore */\n  log() {}\n  m() { this.log(); }\n}${$test('new A().m();')}`,
  });
  assert.deepEqual(project.report('run').names('new'), ['A.m']);
});

const LIMITS = {
  'an endless loop': ['for (;;);', /timed out after 300 ms/],
  // That many firings can take longer than the others' time limit, which would then be met first.
  'an endless interval': ['return new Promise(() => setInterval(() => {}, 1));', /Timers fired 10000 times/, 5000],
  'a huge value': ['return "x".repeat(2e7);', /larger than 16777216 bytes/],
  'a deep value': ['let a = []; for (let i = 0; i < 2000; i++) a = [a]; return a;', /more than 1000 levels/],
  'a leak': ['const all = []; for (;;) all.push(new Array(1e6).fill(1));', /out of memory|timed out/],
  'an allocation that aborts V8': ['return "x".repeat(5e8).split("").length;', /out of memory|timed out/],
};

for (const [title, [body, message, timeout = 300]] of Object.entries(LIMITS)) {
  test(`${title} is that call's problem, alone or in a case, and the others still run`, (t) => {
    const project = new Project(t, { 'jinsta.json': JSON.stringify({ timeout, memoryMiB: 64 }) });
    const code = (first) => `function a(cb) { ${first} }\nfunction b(cb) { return 2; }`;
    project.save('a.js', code('return 1;'), 'a(); b(); a(b); b(a);');
    project.write({ 'a.js': code(body) });
    const stored = project.read('calls.jin');
    const report = project.report('check', 1);
    assert.deepEqual(report.calls.map(({ name, status }) => `${name} ${status}`).sort(), [
      'a problem',
      'a problem',
      'b same',
      'b same',
    ]);
    assert.match(report.message, message);
    project.jinsta('accept', 1);
    assert.equal(project.read('calls.jin'), stored);
  });
}

test('when every call hangs, most are not waited for', (t) => {
  const project = new Project(t);
  project.save('a.js', 'function f(n) { return n; }', 'for (let i = 0; i < 200; i++) f(i);');
  project.replace('a.js', 'return n', 'for (;;)');
  project.replace('a.js', '(;;);', '(;;) {}');
  const problems = project.report('check --timeout 400', 1).of('problem');
  assert.deepEqual(
    [problems.length, problems.filter(({ message }) => message.includes('timed out after 400')).length],
    [200, 1],
  );
  assert.equal(problems.filter(({ message }) => message.startsWith('Not run')).length, 195);
});

test("a scratch file's case keeps its set-up import, and calls a made function through a namespace", (t) => {
  const project = new Project(t, {
    'setup.js': 'globalThis.RATE = 2;',
    'lib.js': 'export const f = (n) => n * RATE; export const g = Math.min.bind(null, 1);',
  });
  project.write({ 'try.js': `import './setup.js';\nimport * as lib from './lib.js';${$save('lib.f(1); lib.g(3);')}` });
  project.jinsta('run');
  project.remove('try.js');
  assert.deepEqual(project.report('check').results(), ['2', '1']);
  project.write({ 'try.js': `import * as lib from './lib.js';\nglobalThis.RATE = 3;${$save('lib.f(2);')}` });
  assert.match(project.report('run').notes[0], /Keep the file/);
});

test('a probe that stops at a throw saves nothing, and one that records nothing says so', (t) => {
  const project = new Project(t, { 'a.js': `const f = (x) => x.y.z;${$save('const a = f({}); f(a);')}` });
  assert.deepEqual([project.report('run', 1).saved, project.has('calls.jin')], [0, false]);
  project.write({ 'a.js': $save('void Math.max(1);') });
  assert.match(project.jinsta('run'), /recorded nothing/);
});

test('what one call does to the built-ins fails no other', (t) => {
  const changes = [
    'Math.round = () => 0',
    'globalThis.parseInt = () => 0',
    'Number.prototype.toFixed = () => "0"',
    'Object.defineProperty(Math, "round", { get() { throw new Error("no"); } })',
    'Object.defineProperty(globalThis, "URL", { get: () => null })',
    'Object.prototype.extra = 1',
  ];
  const project = new Project(t);
  const pairs = changes.map(
    (change, i) =>
      `export function a${i}() { ${change}; }\nexport const a${i}b = (n) => [Math.round(n), parseInt(n), n.toFixed(1), URL.name, {}.extra ?? 0];\n`,
  );
  const probes = changes.flatMap((_, i) => [
    `function $save_a${i}() { a${i}(); }\n`,
    `function $save_b${i}() { a${i}b(2.5); }\n`,
  ]);
  project.write({ 'a.js': [...pairs, ...probes].join('') });
  project.jinsta('run');
  project.write({ 'a.js': pairs.join('') });
  assert.deepEqual(
    project.records().filter(({ via }) => via),
    [],
  );
  assert.equal(project.report('check').of('same').length, 2 * changes.length);
});
