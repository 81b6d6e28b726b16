import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { $save, $test, Project, ROOT } from '../support/project.js';

const INC = 'function inc(n) { return n + 1; }\n';

test('the watcher shows a probe, saves it, and then guards it', async (t) => {
  const project = new Project(t);
  const watcher = project.start('watch');
  const block = (...lines) => `${lines.join('\n')}\n`;
  const [none, rule] = ['News[0] Successes[0] Errors[0]', '-'.repeat(50)];
  await watcher.prints(block(`-- watching ${project.root}`, '-- cache loaded (0 function calls)'));
  project.write({ 'foo.js': 'function foo(bar) { return bar + 1; }\nfunction $test() { foo(1); foo("a"); }\n' });
  await watcher.prints(
    block(
      'foo.js change',
      "Validating 'foo'",
      none,
      rule,
      '+ foo[null](1) [new] 2',
      '+ foo[null]("a") [new] "a1"',
      'News[2] Successes[0] Errors[0]',
    ),
  );
  assert.ok(!project.has('calls.jin'));
  project.replace('foo.js', '$test', '$save');
  await watcher.prints('-- saved 2 calls to calls.jin\n');
  project.write({ 'foo.js': 'function foo(bar) { return bar + "1"; }\n' });
  await watcher.prints(
    block(
      '= foo[null]("a") [new] "a1" [old] "a1"',
      '! foo[null](1) [new] "11" [old] 2',
      'News[0] Successes[1] Errors[1]',
      rule,
      none,
    ),
  );
  assert.deepEqual(readdirSync(project.root).sort(), ['calls.jin', 'foo.js', 'package.json']);
});

test('a call shows its receiver before, and what it changed', (t) => {
  const code =
    'const tally = { n: 0, add(list) { list.push(++this.n); } };\nconst id = (x) => x;\nconst outer = (x) => id(x);';
  const text = new Project(t, { 'a.js': code + $test('tally.add([]); outer(undefined); id();') }).jinsta('run');
  assert.deepEqual(text.split('\n').slice(3, 7), [
    '+ add[{"n":0,"add":"@add"}]([]) [new] undefined [this] {"n":1,"add":"@add"} [args] [[1]]',
    '+ id[null]() [new] undefined',
    '+ outer[null](undefined) [new] undefined',
    'News[3] Successes[0] Errors[0]',
  ]);
});

test('only a rename that follows the shown result overwrites it', async (t) => {
  const project = new Project(t);
  project.save('a.js', INC, 'inc(1);');
  const result = () => project.records()[0].result.returns;
  const watcher = await project.watch();
  const step = async (plus, probe) => {
    project.write({ 'a.js': INC.replace('1', plus) + probe('inc(1);') });
    return watcher.next(
      (report) => report.results().includes(String(1 + plus)) && project.read('a.js').includes(`+ ${plus}`),
    );
  };
  await step(2, $save);
  await step(3, $test);
  await step(4, $save);
  assert.equal(result(), 2, 'the user saw 4, not 5');
  await step(5, $test);
  const renamed = await step(5, $save);
  assert.deepEqual([result(), renamed.ok, renamed.saved], [6, true, 1]);
  await step(6, $save);
  assert.equal(result(), 6);
});

test('a rename overwrites the result of a case too, and leaves one case', async (t) => {
  const project = new Project(t);
  const code = 'class A { #n = 1; get() { return this.#n; } }';
  project.save('a.js', code, 'new A().get();');
  const watcher = await project.watch();
  project.write({ 'a.js': code.replace('1', '2') + $test('const a = new A(); a.get();') });
  assert.equal((await watcher.next()).of('regressed').length, 2);
  project.replace('a.js', '$test', '$save');
  assert.ok((await watcher.next()).ok);
  assert.deepEqual(
    project.records().map(({ result }) => result?.returns),
    [undefined, 2],
  );
});

test('the same calls give the same bytes, whatever their order and their probes', (t) => {
  const code = `${INC}function twice(n) { return inc(inc(n)); }\nlet n = 0; const next = () => ++n;`;
  const probes = ['inc(1);', 'twice(1); inc(5);', 'next(); next();', 'next(); next(); next();'];
  const [first, second] = [probes, probes.toReversed()].map((order) => {
    const project = new Project(t);
    for (const body of order) project.save('a.js', code, body);
    return project;
  });
  assert.equal(first.read('calls.jin'), second.read('calls.jin'));
  assert.equal(first.records().filter((record) => record.case).length, 1);
});

test('a $save that is saved already changes nothing, and passes check', (t) => {
  const project = new Project(t, {
    'a.js': `${INC}class A { m() { return inc(1); } }${$save('new A().m(); inc(2);')}`,
  });
  assert.match(project.report('check', 1).message, /no calls\.jin[\s\S]*2 calls that calls\.jin lacks/);
  assert.deepEqual([project.report('run --dry-run').saved, project.has('calls.jin')], [0, false]);
  assert.equal(project.report('run').saved, 3);
  const stored = project.read('calls.jin');
  assert.deepEqual([project.report('run').saved, project.read('calls.jin')], [0, stored]);
  project.jinsta('check');
  assert.match(project.jinsta('check --strict', 1), /\$save is still in the source/);
});

test("an error of the probe's own is located, and its other calls are still saved", (t) => {
  const project = new Project(t, { 'a.ts': `type A = 1;\n\n${INC}${$save('inc(1);\n\nnope();\ninc(2);')}` });
  const { problems } = project.report('run', 1);
  assert.deepEqual(
    problems.map(({ line }) => line),
    [8],
  );
  assert.match(problems[0].message, /ReferenceError: nope is not defined/);
  assert.equal(project.records().length, 2);
});

test("a probe's own try still catches, and a throw that it uses the value of stops it", (t) => {
  const code = `${INC}function fail() { throw 1; }`;
  const project = new Project(t, {
    'a.js': `${code}${$test('try { fail(); inc(1); } catch { inc(2); }')}const $test_short = () => fail();`,
  });
  assert.deepEqual(project.report('run').results(), ['throws 1', '3']);
  project.write({ 'a.js': code + $test('const x = fail(); inc(x);') });
  assert.match(project.report('run', 1).message, /The probe threw 1\. Mend the probe/);
});

test('a nested probe gets a hint', (t) => {
  assert.match(
    new Project(t, { 'a.js': 'function f() {\n  function $test() {}\n}' }).jinsta('run'),
    /a\.js:2: \$test is nested/,
  );
});

test('ignored files, packages, dot-folders and other projects are not searched', (t) => {
  const probe = INC + $test('inc(1);');
  const places = [
    'out/a.js',
    'src/a.gen.js',
    'node_modules/p/a.js',
    '.next/a.js',
    'other/a.js',
    'skipped/a.js',
    'src/a.js',
    'src/keep.gen.js',
  ];
  const project = new Project(t, {
    ...Object.fromEntries(places.map((file) => [file, probe])),
    '.gitignore': 'out/\r\n*.gen.js\r\n',
    'src/.gitignore': '!keep.gen.js',
    'other/calls.jin': '{"jinsta":1}',
    'jinsta.json': '{"exclude":["skipped"]}',
  });
  assert.deepEqual(
    project.report('run').calls.map(({ file }) => file),
    ['src/a.js', 'src/keep.gen.js'],
  );
  project.write({ 'jinsta.json': '{"include":["**/keep.*"]}' });
  assert.deepEqual(
    project.report('run').calls.map(({ file }) => file),
    ['src/keep.gen.js'],
  );
});

test('a calls.jin in format 1 opens whole', (t) => {
  const project = new Project(t);
  cpSync(join(ROOT, 'test/fixtures/format-1'), project.root, { recursive: true });
  const report = project.report('check --strict');
  assert.equal(report.of('same').length, project.records().filter(({ fn }) => fn).length);
  assert.ok(report.calls.length > 30);
});

test('a damaged cache is harmless', (t) => {
  const project = new Project(t);
  project.save('a.js', INC, 'inc(1);');
  const home = project.env.JINSTA_CACHE_DIR;
  const flip = (share) => (bytes) => bytes.map((byte, at) => (at === Math.floor(bytes.length * share) ? ~byte : byte));
  const damages = [
    (bytes) => Buffer.from(bytes.toString('latin1').replace(/n \+ 1(?!.*n \+ 1)/s, 'n + 2'), 'latin1'),
    (bytes) => bytes.subarray(0, bytes.length - 20),
    () => '',
    flip(0.9),
    flip(0),
  ];
  for (const damage of damages) {
    // The second run of the same code keeps its bytecode.
    project.jinsta('check');
    project.jinsta('check');
    const entries = readdirSync(home, { recursive: true }).filter((name) => /[\\/]\w+$/.test(name));
    assert.ok(entries.length > 0);
    for (const entry of entries) writeFileSync(join(home, entry), damage(readFileSync(join(home, entry))));
    assert.deepEqual(project.report('check').results(), ['2']);
  }
});

test('an edit that keeps the length of a file gets no bytecode of the old one', (t) => {
  const project = new Project(t);
  project.save('a.js', INC, 'inc(1);');
  for (let run = 0; run < 2; run++) project.jinsta('check');
  project.replace('a.js', 'n + 1', 'n + 2');
  for (let run = 0; run < 3; run++) assert.deepEqual(project.report('check', 1).results(), ['3']);
});
