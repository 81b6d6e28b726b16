import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { BIN, Project } from '../support/project.js';

const BODY = `function clamp(n) { return n > 10 ? 10 : n; }
const twice = (n) => clamp(n) * 2;
class Tab { constructor(rate) { this.rate = rate; this._sum = 0; } add(n) { this._sum += n * this.rate; return this._sum; } static free() { return new Tab(0); } }
const shout = async (text, onError) => text.toUpperCase();
`;
const CJS = `${BODY}module.exports = { twice, Tab, shout };\n`;
const ESM = `${BODY}export { twice, Tab, shout };\n`;
const USE = "for (let n = 0; n < 500; n++) twice(n); new Tab(3).add(2); Tab.free(); shout('a', () => {});";
const REQUIRE = "const { twice, Tab, shout } = require('./lib.js');";
const IMPORT = "import { twice, Tab, shout } from './lib.mjs';";
const FAULTS = [
  ['n > 10', 'n > 11'],
  ['* this.rate', '+ this.rate'],
  ['Tab(0)', 'Tab(1)'],
  ['Upper', 'Lower'],
];

/** Evaluates a file in a context of its own, as Jest does. */
const RUNNER = `const vm = require('vm'), file = require.resolve('./lib.js'), exported = {};
vm.compileFunction(require('fs').readFileSync(file, 'utf8'), ['module'], { filename: file, parsingContext: vm.createContext() })(exported);
const { twice, Tab, shout } = exported.exports;`;

const COMMANDS = {
  CommonJS: ['node main.js', { 'lib.js': CJS, 'main.js': REQUIRE + USE }],
  'ES modules': ['node main.mjs', { 'lib.mjs': ESM, 'main.mjs': IMPORT + USE }],
  'ES modules that are required, as Mocha loads tests': [
    'node main.cjs',
    { 'lib.mjs': ESM, 'a.test.mjs': IMPORT + USE, 'main.cjs': "require('./a.test.mjs');" },
  ],
  'a compiler': [
    'node --import tsx main.mts',
    { 'lib.mts': ESM.replace('(n)', '(n: number)'), 'main.mts': IMPORT + USE },
  ],
  'child processes': [
    'node --test',
    { 'lib.js': CJS, 'a.test.js': `${REQUIRE} function helper() { ${USE} return 1; } helper();` },
  ],
  'a worker that is terminated': [
    'node main.js',
    {
      'lib.js': CJS,
      'job.js': `${REQUIRE}${USE} setTimeout(() => require('worker_threads').parentPort.postMessage(1)); setInterval(() => {}, 9);`,
      'main.js': "const w = new (require('worker_threads').Worker)('./job.js'); w.on('message', () => w.terminate());",
    },
  ],
  'a sloppy function, whose `this` is the global object': [
    'node main.js',
    {
      'lib.js': `${CJS}\nexports.twice = ((own) => function twice(n) { return this && own(n); })(exports.twice);`,
      'main.js': REQUIRE + USE,
    },
  ],
  'node:vm': ['node main.js', { 'lib.js': CJS, 'main.js': RUNNER + USE }],
};
for (const [title, [command, files]] of Object.entries(COMMANDS)) {
  test(`record follows ${title}`, (t) => {
    const project = new Project(t, files);
    const [lib] = Object.keys(files);
    project.link('tsx');
    project.jinsta(`record -- ${command}`);
    const { calls } = project.report('check --strict');
    assert.ok(calls.length < 30 && calls.every(({ file }) => file === lib), JSON.stringify(calls));
    for (const [from, to] of FAULTS) project.checkWith(lib, from, to, 1);
    const saved = project.read('calls.jin');
    project.jinsta(`record -- ${command}`);
    assert.equal(project.read('calls.jin'), saved);
  });
}

function recorded(t, lib, use) {
  const project = new Project(t, { 'lib.js': lib, 'main.js': `const lib = require('./lib.js'); ${use}` });
  return Object.assign(project, { summary: project.jinsta('record -- node main.js') });
}

test('a refactor passes on recorded calls, and forget selects them', (t) => {
  const project = recorded(t, CJS, REQUIRE + USE);
  project.write({ 'lib.js': CJS.replaceAll('clamp', 'atMost').replaceAll('_sum', '_total') });
  assert.deepEqual(project.report('check').notes, []);
  project.write({ 'lib.js': CJS });
  project.jinsta('forget --name recorded');
  assert.deepEqual(project.records(), []);
});

test('a helper under a caller that cannot be replayed is guarded while its parameters stay', (t) => {
  const lib =
    'function net(gross, tax) { return gross - tax; }\nexports.handle = (socket) => socket.destroy() && net(10, 2);';
  const project = recorded(t, lib, "lib.handle(new (require('net').Socket)());");
  assert.match(project.summary, /\(handle\)\. It takes what a case can't make: Socket/);
  project.checkWith('lib.js', 'gross - tax', 'gross + tax', 1);
  project.write({ 'lib.js': lib.replace('gross, tax', 'tax, gross').replace('10, 2', '2, 10') });
  project.jinsta('check');
});

test('a function among the inputs that is newly called is a regression', (t) => {
  const project = recorded(
    t,
    'exports.f = (n, onError) => { try { if (n < 0) onError(); } catch {} return 1; };',
    'lib.f(1, () => {});',
  );
  project.checkWith('lib.js', 'n < 0', 'n > 0', 1);
});

test('the command behaves as it does by itself', (t) => {
  const project = new Project(t, {
    'lib.js':
      "exports.add = (a, b) => a + b;\nexports.fail = () => Promise.reject(new Error('no'));\nexports.pass = () => exports.fail();",
    'main.js': `const lib = require('./lib.js');
      console.log(require('fs').readFileSync(0, 'utf8'), lib.add(1, 2), String(lib.add));
      lib.add(new Proxy({}, { get: (_, key) => console.log(String(key)) ?? (() => 1), ownKeys: () => console.log('keys') }), 1);
      lib.pass().catch(() => console.log('caught'));
      process.on('unhandledRejection', () => { console.log('unhandled'); process.exitCode = 7; });
      lib.pass();`,
  });
  const temporary = join(project.home, 'temporary');
  mkdirSync(temporary);
  const outcome = (...args) => {
    const options = { cwd: project.root, env: { ...project.env, TMPDIR: temporary }, input: 'typed', encoding: 'utf8' };
    const { status, stdout } = spawnSync(process.execPath, args, options);
    return { status, stdout };
  };
  assert.deepEqual(outcome(BIN, 'record', '--', 'node', 'main.js'), { ...outcome('main.js'), status: 7 });
  assert.deepEqual(readdirSync(temporary), []);
});

test('code that hides the names of built-ins, or runs in a new context, runs as it does unrecorded', (t) => {
  const lib =
    'const early = one();\nconst Symbol = 1, globalThis = 2;\nfunction one() { return 1; }\nif (typeof exports === "object") exports.one = one;';
  const file = "require.resolve('./lib.js')";
  const project = recorded(
    t,
    lib,
    `new (require('vm').Script)(require('fs').readFileSync(${file}, 'utf8'), { filename: ${file} }).runInNewContext();`,
  );
  assert.deepEqual(project.report('check').names('same'), ['one']);
});

test('effects and secrets are left out by reason', (t) => {
  const project = new Project(t, {
    'lib.js': `exports.id = () => process.pid;\nexports.look = () => require('dgram').createSocket('udp4').close() && 1;
      exports.logIn = (user, password) => password.length;\nexports.size = (text) => text.length;\nexports.one = () => 1;`,
    'main.js':
      "const lib = require('./lib.js'); lib.id(); lib.look(); lib.logIn('a', 'b'); lib.size(process.env.API_TOKEN); lib.one(); console.log('hi');",
  });
  const { stdout } = spawnSync(process.execPath, [BIN, 'record', '--reporter', 'json', '--', 'node', 'main.js'], {
    cwd: project.root,
    env: { ...project.env, API_TOKEN: 'made-up-value' },
  });
  const reasons = Object.fromEntries(JSON.parse(stdout).leftOut.map(({ name, reason }) => [name, reason]));
  assert.deepEqual(reasons, { id: 'unrepeatable', look: 'effect', logIn: 'secret', size: 'secret' });
  assert.deepEqual(project.report('check').names('same'), ['one']);
});

test('nothing saved is overwritten, and paths, --name and --dry-run narrow what is', (t) => {
  const project = new Project(t, {
    'lib.js': CJS,
    'other.js': 'exports.f = () => 1;',
    'main.js': `${REQUIRE}${USE} require('./other.js').f();`,
  });
  assert.match(project.jinsta('record --dry-run -- node main.js'), /would save \d+/);
  assert.ok(!project.has('calls.jin'));
  project.jinsta('record other.js -- node main.js');
  project.jinsta('record --name shout -- node main.js');
  assert.deepEqual(project.report('check').names('same'), ['f', 'shout']);
  project.replace('other.js', '1', '2');
  assert.match(project.jinsta('record -- node main.js'), /1 saved call gave another result/);
  assert.deepEqual(project.report('check', 1).names('regressed'), ['f']);
});

test('a signal ends the command, and what was seen is kept', async (t) => {
  const project = new Project(t, {
    'lib.js': CJS,
    'main.js': `${REQUIRE} twice(1); console.log('up'); setInterval(() => {}, 9);`,
  });
  const running = project.start('record -- node main.js');
  await running.prints('up');
  running.child.kill('SIGINT');
  assert.equal(await running.exit, 130);
  assert.deepEqual(project.report('check').results(), ['2']);
});

test('a command that cannot be recorded is explained', (t) => {
  const project = new Project(t, { 'main.js': '' });
  assert.match(project.jinsta('record', 2), /after two dashes/);
  assert.match(project.jinsta('record -- nowhere', 2), /`nowhere` can't be started/);
  assert.match(project.jinsta('record -- bun test', 2), /Node only/);
  assert.match(project.jinsta('record -- git --version'), /ran no function/);
  assert.match(project.jinsta('record -- node main.js'), /no call/);
  assert.ok(!project.has('calls.jin'));
});

test('coverage names lines and branches, in TypeScript too, and counting changes no result', (t) => {
  const project = new Project(t);
  const code = `type N = number;
export function sign(n: N, name?: string) {
  out: for (const each of [n]) if (each > 5) continue out; else break;
  switch (n) {
    case 0:
      return 'none';
    default:
  }
  if (n < 0)
    return '-';
  return name ?? (() => ({}))();
}\n`;
  project.save('a.ts', code, 'sign(1);');
  assert.match(project.jinsta('coverage'), /lines not run: 6, 10\n/);
  const lcov = project.jinsta('coverage --reporter lcov');
  for (const line of ['SF:a.ts', 'FNDA:1,sign', 'DA:10,0', 'DA:11,1', 'BRH:3', 'end_of_record'])
    assert.ok(lcov.includes(`${line}\n`), lcov);
});

test('the content of a file that git ignores is not recorded, as text, as bytes or parsed', (t) => {
  const project = new Project(t, {
    '.gitignore': 'private/\n',
    'private/customers.json': '[\n  { "name": "made up" }\n]\n',
    'lib.js': ['text', 'bytes', 'parsed', 'other'].map((name) => `exports.${name} = (x) => x.length;`).join('\n'),
    'main.js': `const lib = require('./lib.js'); const bytes = require('fs').readFileSync('private/customers.json');
      lib.text(String(bytes)); lib.bytes(bytes); lib.parsed(JSON.parse(bytes)); lib.other('made up');`,
  });
  project.jinsta('record -- node main.js');
  assert.deepEqual(project.report('check').names('same'), ['other']);
});

test('a recorded object may change its fields, and not its answers', (t) => {
  const project = recorded(
    t,
    'class Till { constructor() { this._coins = []; } add(n) { this._coins.push(n); return n * 2; } }\nexports.Till = Till;',
    'new lib.Till().add(1);',
  );
  const before = project.read('lib.js');
  const check = (code, ...edits) => {
    project.write({ 'lib.js': edits.reduce((text, [from, to]) => text.replace(from, to), before) });
    return project.report('check', code);
  };
  const field = ['[];', '[]; this.rate = 2;'];
  assert.deepEqual(check(1, field, ['n * 2', 'n * 3']).names('regressed'), ['Till.add']);
  assert.ok(check(0, field, ['n * 2', 'n * this.rate']).names('same').includes('Till.add'));
  assert.ok(check(0, ['[]', 'new Set()'], ['push', 'add']).names('same').includes('Till.add'));
});

test('a recorded export must stay exported, and an iterator is guarded by its items', (t) => {
  const project = recorded(
    t,
    'const one = () => 1;\nconst each = (list) => list.values();\nmodule.exports = { one, each };',
    'lib.one(); [...lib.each([5])];',
  );
  project.checkWith('lib.js', 'values()', 'keys()', 1);
  project.replace('lib.js', 'one, each', 'each');
  assert.deepEqual(project.report('check', 1).names('missing'), ['one']);
});

test("a test that spies on built-ins counts none of the recorder's calls, and a stack overflow stays a RangeError", (t) => {
  const project = new Project(t, {
    'lib.js': 'exports.f = (s) => ({ ok: /^a/.test(s) });\nexports.deep = (n) => exports.deep(n + 1) + 1;',
    'main.js': `const lib = require('./lib.js'); let calls = 0;
      require('assert').throws(() => lib.deep(0), RangeError);
      for (const [holder, key] of [[RegExp.prototype, 'test'], [Object, 'keys'], [JSON, 'stringify']]) {
        const real = holder[key];
        holder[key] = function (...args) { calls++; return real.apply(this, args); };
      }
      lib.f('abc');
      process.exitCode = 10 + calls;`,
  });
  project.jinsta('record -- node main.js', 11);
  assert.ok(project.report('check').names('same').includes('f'));
});

test('the summary names the reason that applies, with a probe that runs', (t) => {
  const project = recorded(
    t,
    'module.exports = class C { #n = process.pid; get id() { return this.#n; } };',
    'new lib().id;',
  );
  assert.match(project.summary, /\(C\.id\)\. The sandbox gave another result/);
  project.write({ 'lib.js': project.read('lib.js') + /(async )?function \$test.*/.exec(project.summary)[0] });
  assert.match(project.jinsta('run'), /C\.id/);
});
