import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { $save, $test, Project } from '../support/project.js';

const ADD = 'export const add = (a, b) => a + b;\nexport const address = () => "here";\n';
const COUNTER = 'export class Counter { #n = 0; next() { return ++this.#n; } peek() { return this.#n; } }\n';

function project(t) {
  const made = new Project(t);
  made.save('src/add.js', ADD, 'add(1, 2); address();');
  made.save('src/counter.js', COUNTER, 'const c = new Counter(); c.next(); c.next(); c.peek();');
  return made;
}

test('bad words are exit 2, with the way on', (t) => {
  const p = project(t);
  const refusals = {
    chek: /Did you mean `jinsta check`/,
    'check --verbos': /Did you mean --verbose/,
    'check -x': /no flag -x/,
    'list --strict': /jinsta list --help/,
    'check --timeout soon': /number of milliseconds/,
    'check --name': /needs a value/,
    'check --shard 4/3': /count from 1/,
    'run --allow processes': /never allowed/,
    'check --reporter xml': /pretty, json, tap/,
    'check nope.js': /nope\.js selects no/,
    'check src/add.js nope': /nope selects no/,
    'check --name zzz': /"zzz"/,
    'check ../x': /outside the project/,
    'check --changed': /--changed: git/,
    forget: /needs a path or --name/,
    'coverage --min 101': /percentage/,
    'watch nope': /no nope to watch/,
  };
  for (const [command, message] of Object.entries(refusals)) assert.match(p.jinsta(command, 2), message);
  assert.match(p.jinsta('--version'), /^\d+\.\d+\.\d+\n$/);
  assert.match(p.jinsta('prune --help'), /--dry-run/);
});

test('bad settings are located', (t) => {
  const p = new Project(t);
  const refusals = {
    '{\n"depht": 1}': /jinsta\.json:2: "depht" is no setting\. Did you mean "depth"/,
    '{"timeout": "2s"}': /"timeout" must be a whole number/,
    '{\n"depth": 1\n"fake": true}': /jinsta\.json:3: .*comma expected/,
    '{"setup":"gone.js"}': /"setup" names gone\.js/,
    '[]': /one JSON object/,
    '{"timezone":"Mars/Base"}': /time zone/,
    '{"now":"2020-01-01T10:00"}': /"now" must be/,
  };
  for (const [content, message] of Object.entries(refusals)) {
    p.write({ 'jinsta.json': content });
    assert.match(p.jinsta('run', 2), message);
  }
});

test('an unusable calls.jin is refused by every command, with its line', (t) => {
  const p = project(t);
  const whole = p.read('calls.jin');
  const damaged = {
    '': /calls\.jin:1: .*empty/,
    [whole.slice(0, -9)]: /calls\.jin:7: .*damaged/,
    '{"jinsta":99}': /Upgrade jinsta/,
    [whole.replace('src/add', '../add')]: /calls\.jin:2: .*outside/,
  };
  for (const [content, message] of Object.entries(damaged)) {
    p.write({ 'calls.jin': content });
    for (const command of ['run', 'accept', 'forget src']) assert.match(p.jinsta(command, 2), message);
    assert.equal(p.read('calls.jin'), content);
  }
});

test('damage in the middle of a line is refused with that line', (t) => {
  const p = new Project(t);
  p.save('a.js', 'const f = (s) => s;', 'f("a"); f("b"); f("c");');
  const whole = p.read('calls.jin');
  const damages = [
    ['["b"]', '["b"b"]'],
    ['["b"]', '["b\0"]'],
    ['["b"]', '[{"$":"Unknown"}]'],
    ['"b"},"v":3}\n', '"b"},"v":3}\0'],
    ['"b"},"v":3}\n', '"b"},"v":3}'],
    ['"a.js","fn":"f","args":["b"]', '"a\0.js","fn":"f","args":["b"]'],
  ];
  for (const [from, to] of damages) {
    const content = whole.replace(from, () => to);
    p.write({ 'calls.jin': content });
    for (const command of ['check', 'accept']) assert.match(p.jinsta(command, 2), /calls\.jin:3: This line is damaged/);
    assert.equal(p.read('calls.jin'), content);
  }
});

test('accept takes one function of a case, and then the rest', (t) => {
  const p = project(t);
  p.replace('src/counter.js', '++this.#n', '(this.#n += 2)');
  const before = p.read('calls.jin');
  assert.match(p.jinsta('accept --dry-run'), /would accept 3 calls/);
  assert.equal(p.read('calls.jin'), before);
  p.jinsta('accept --name peek');
  assert.deepEqual(p.report('check', 1).names('regressed'), ['Counter.next']);
  p.jinsta('accept');
  assert.deepEqual(p.report('check').results().slice(2), ['2', '4', '4']);
});

test('accept and prune settle changed callbacks', (t) => {
  const p = new Project(t);
  p.save('a.js', 'function f(cb) { cb(1); cb(2); }', 'f((x) => {});');
  for (const [from, to, command] of [
    ['cb(2)', 'cb(3); cb(4)', 'accept'],
    ['cb(1); cb(3);', 'cb(3); cb(1);', 'accept'],
    ['cb(4)', '', 'prune'],
  ]) {
    p.replace('a.js', from, to);
    p.jinsta('check', 1);
    p.jinsta(command);
    p.jinsta('check --strict');
  }
  p.checkWith('a.js', 'cb(1);', 'cb(1); cb(4);', 1);
});

test('prune drops what is gone, only where it was asked to look', (t) => {
  const p = project(t);
  p.write({ 'src/add.js': '', 'src/counter.js': COUNTER.replace(/peek.*?\}/, '') });
  p.jinsta('prune src/counter.js');
  assert.deepEqual(p.report('check', 1).names('missing'), ['add', 'address']);
  p.remove('src/counter.js');
  p.jinsta('prune');
  assert.equal(p.read('calls.jin'), '{"jinsta":1}\n');
});

test('a retired call passes, except with --strict', (t) => {
  const p = new Project(t);
  p.save('a.js', 'const one = () => 1; const f = () => one();', 'f();');
  p.write({ 'a.js': 'const f = () => 1;' });
  assert.deepEqual(p.report('check').names('retired'), ['one']);
  assert.match(p.jinsta('check --strict', 1), /jinsta prune/);
});

test('--name prefers the exact name; list and forget run nothing', (t) => {
  const p = project(t);
  p.write({ 'src/add.js': 'for (;;);' });
  const listed = (flags) => JSON.parse(p.jinsta(`list --reporter json ${flags}`.trim())).calls.map(({ name }) => name);
  assert.deepEqual(
    [listed('--name add'), listed('--name ad'), listed('--name Counter').length],
    [['add'], ['add', 'address'], 3],
  );
  assert.match(p.jinsta('list', 0, { cwd: 'src' }), /^add\.js\n {2}add\[null\]\(1, 2\) \[saved\] 3\n/);
  p.jinsta('forget --name add');
  p.jinsta('forget counter.js', 0, { cwd: 'src' });
  assert.deepEqual(
    p.records().map(({ fn }) => fn),
    ['address'],
  );
});

test('a call that two cases saved stays until both are forgotten', (t) => {
  const p = new Project(t, {
    'a.js': ADD + $save('add(1, 1);', '$save_one') + $save('add(1, 1); add(2, 2);', '$save_two'),
  });
  p.jinsta('run');
  p.jinsta('forget --name two');
  assert.deepEqual(
    p.records().map(({ args, cases }) => [args, cases]),
    [[[1, 1], ['one']]],
  );
});

test('calls and cases follow a moved file, and the next write stores the place', (t) => {
  const p = project(t);
  p.save('use.js', "import { Counter } from './src/counter.js';\n", 'new Counter().peek();');
  p.write({ 'lib/sum.ts': ADD.replace('here', 'there'), 'lib/deep/tally.js': COUNTER, 'use.js': '' });
  p.remove('src');
  const stored = p.read('calls.jin');
  const report = p.report('run', 1);
  assert.deepEqual(
    [report.of('same').length, report.of('regressed').map(({ file }) => file), p.read('calls.jin')],
    [5, ['lib/sum.ts'], stored],
  );
  p.jinsta('accept');
  assert.doesNotMatch(p.read('calls.jin'), /src\//);
  assert.deepEqual(p.report('check --strict').notes, []);
});

test('calls follow a function to another file, but not to a stranger or to one of two', (t) => {
  const p = project(t);
  p.write({ 'src/add.js': ADD.split('\n')[1], 'b.js': 'const add = (list) => [list];' });
  assert.deepEqual(p.report('check', 1).names('missing'), ['add']);
  p.write({ 'c.js': ADD.split('\n')[0] });
  assert.equal(p.report('check').calls.find(({ name }) => name === 'add').file, 'c.js');
  p.write({ 'd.js': ADD.split('\n')[0] });
  assert.deepEqual(p.report('check', 1).names('missing'), ['add']);
});

test('--changed follows imports, and shards cover everything once', (t) => {
  const p = project(t);
  p.write({ 'rate.json': '2', 'mid.ts': "export { default as rate } from './rate.json';" });
  p.save('top.js', "import { rate } from './mid';\nconst top = () => rate;", 'top();');
  p.git('init -q -b main', 'add .', 'commit -qm base', 'checkout -qb work');
  assert.deepEqual(p.report('check --changed').calls, []);
  p.write({ 'rate.json': '3' });
  assert.deepEqual(
    p.report('check --changed', 1).calls.map(({ name }) => name),
    ['top'],
  );
  p.git('commit -qam rate');
  assert.deepEqual(
    [p.report('check --changed').calls.length, p.report('check --changed main', 1).calls.length],
    [0, 1],
  );
  p.git('revert HEAD', 'rm -q mid.ts');
  assert.deepEqual(p.report('check --changed', 1).names('problem'), ['top']);
  p.git('reset -q --hard');
  assert.deepEqual(
    [1, 2, 3, 4].map((i) => p.report(`check --shard ${i}/4`).calls.length),
    [2, 3, 1, 0],
  );
});

test('coverage leaves out committed files that a tool has made, unless they are what is asked for', (t) => {
  const code = 'export function one() { return 1; }';
  const project = new Project(t, {
    'src/a.js': code + $save('one();'),
    'dist/a.js': code,
    'dist/a.js.map': '{"version":3,"sources":["../src/a.js"],"mappings":""}',
    'static/chart.min.js': code,
  });
  const counted = (paths = '') =>
    JSON.parse(project.jinsta(`coverage --reporter json ${paths}`.trim())).files.map(({ file }) => file);
  project.jinsta('run');
  assert.deepEqual(counted(), ['src/a.js']);
  assert.deepEqual(counted('dist'), ['dist/a.js']);
});

test('coverage counts what runs, recorded or not', (t) => {
  const p = new Project(t, { 'jinsta.json': '{"depth":0}' });
  p.save(
    'a.js',
    'const helper = () => 1;\nconst used = () => helper();\nfunction unused() {}\nconst more = () => 2;',
    'used();',
  );
  assert.match(p.jinsta('coverage --min 50'), /not reached: unused \(a\.js:3\)[\s\S]*2 of 4 functions: 50%/);
  p.jinsta('coverage --min 51', 1);
});

const ENCODINGS = {
  'a BOM and CRLF': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'UTF-16': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'UTF-16 big-endian': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};

for (const [title, encode] of Object.entries(ENCODINGS)) {
  test(`files with ${title} read the same, and strip keeps them so`, (t) => {
    const [code, probe] = ['class A {\n  m() {\n    return [`é\n`, String(this.m)];\n  }\n}\n', $save('new A().m();')];
    const p = new Project(t, { 'a.js': code + probe });
    p.jinsta('run');
    const stored = p.read('calls.jin');
    p.write({
      'a.js': encode(code + probe),
      'calls.jin': encode(stored.replaceAll('\n', '\n\n')),
      'jinsta.json': encode('{\n"depth": 0\n}'),
    });
    assert.equal(p.report('run').saved, 0);
    p.jinsta('strip');
    assert.deepEqual(readFileSync(p.path('a.js')), encode(code));
    p.jinsta('check --strict');
  });
}

test('strip leaves bytes that are no UTF-8 alone, and keeps a $save that regressed', (t) => {
  const code = Buffer.from('// caf\xe9\nconst f = () => 1;\n', 'latin1');
  const p = new Project(t, { 'a.js': Buffer.concat([code, Buffer.from($test('f();'))]) });
  p.jinsta('strip');
  assert.deepEqual(readFileSync(p.path('a.js')), code);
  p.save('a.js', 'const f = () => 1;', 'f();');
  p.write({ 'a.js': `const f = () => 2;${$save('f();')}` });
  assert.match(p.jinsta('strip', 1), /\$save has calls that calls\.jin lacks/);
});

test('a jinstatest file is converted, and what stays behind is listed', (t) => {
  const record = (name, args, value, _this = null) => ({
    [JSON.stringify(args)]: { name, args, value, _this, utime: 1 },
  });
  const old = JSON.stringify({
    apply: { null: record('apply', ['@one'], 1) },
    one: { null: record('one', [], 1) },
    quiet: { null: record('quiet', [1], undefined) },
    incr: { '{"n":0,"incr":"@incr"}': record('incr', [], 0, { n: 1, incr: '@incr' }) },
    parseInt: { null: record('parseInt', ['1'], 1) },
    twin: { null: record('twin', [], 1) },
  });
  const code =
    'function apply(f) { return f(); } function one() { return 1; } function quiet() {} function twin() {} var tally = { n: 0, incr: function () { return this.n++; } };';
  const p = new Project(t, { 'a.js': code, 'b.js': 'function twin() {}', 'calls.jin': old });
  const report = p.report('check');
  assert.deepEqual([report.names('same'), p.read('calls.jin')], [['apply', 'incr', 'one', 'quiet'], old]);
  assert.match(report.notes.join('\n'), /parseInt \(1\): no function[\s\S]*twin \(1\): several functions/);
  p.save('a.js', code, 'quiet(2);');
  assert.deepEqual([p.read('calls.jin.bak'), p.report('check').of('same').length], [old, 5]);
});

test("prune keeps the calls of a function that moved to a file that doesn't parse", (t) => {
  const p = project(t);
  const stored = p.read('calls.jin');
  p.remove('src/add.js');
  p.write({ 'sum.js': `${ADD}(` });
  assert.match(p.jinsta('prune', 1), /sum\.js:3: Syntax error/);
  assert.equal(p.read('calls.jin'), stored);
});

test("a file that doesn't parse holds up no prune of a function that it doesn't name", (t) => {
  const p = project(t);
  p.write({ 'src/add.js': '', 'padding.js': 'const padding = addressee(' });
  p.jinsta('prune');
  assert.doesNotMatch(p.read('calls.jin'), /add\.js/);
});

test('a result that the settings let pass is shown as it is now', (t) => {
  const p = new Project(t, { 'jinsta.json': '{"ignoreKeys":["id"],"tolerance":1e-9}' });
  p.save('a.js', 'const f = () => ({ id: 1, n: 0.3 });', 'f();');
  assert.deepEqual(p.checkWith('a.js', 'id: 1, n: 0.3', 'n: 0.1 + 0.2', 0).results(), ['{"n":0.30000000000000004}']);
});
