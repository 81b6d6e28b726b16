import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { assertLikeNode } from '../support/like-node.js';
import { $test, BIN, Project } from '../support/project.js';

const direct = (report, name) => report.calls.filter((call) => call.direct && call.name === name);

test('a buffer past the memory limit is a problem, though the error is caught', (t) => {
  const allocations = [
    'new Float64Array(2e7)',
    'new ArrayBuffer(2e8)',
    'new SharedArrayBuffer(2e8)',
    'new (class extends Uint8Array {})(2e8)',
    'Buffer.alloc(2e8)',
    'Buffer.alloc(1e8, 1)',
    'new Uint8Array(4e7).slice()',
    'new Uint8Array(4e7).toReversed()',
    'new ArrayBuffer(4e7).slice(0)',
    'structuredClone(new Uint8Array(4e7))',
  ];
  const code = `const WORK = [${allocations.map((each) => `() => ${each}`)}];
    function f(i) { try { return WORK[i]().byteLength; } catch { return -1; } }`;
  const project = new Project(t, {
    'jinsta.json': '{"memoryMiB":64,"timeout":60000}',
    'a.js': code + $test('for (let i = 0; i < WORK.length; i++) f(i);'),
  });
  const report = project.report('run', 1);
  assert.deepEqual(
    direct(report, 'f').map(({ status }) => status),
    allocations.map(() => 'problem'),
  );
  assert.match(report.message, /ran out of memory/);
});

test('typed arrays are otherwise as in Node', (t) => {
  const expressions = [
    '[new Uint8Array(1).constructor === Uint8Array, Uint8Array.name, Uint8Array.length, Uint8Array.BYTES_PER_ELEMENT]',
    'new Uint8Array(-1)',
    'Uint8Array(1)',
    '[Int16Array.from([1, 2]).map((n) => -n), new (class Mine extends Uint8Array {})(2).slice(1).constructor.name]',
    "new Response(new Blob(['abc']).stream().pipeThrough(new CompressionStream('gzip')).pipeThrough(new DecompressionStream('gzip'))).text()",
    "new CompressionStream('zip')",
  ];
  assertLikeNode(t, { expressions });
});

test('import.meta.resolve gives what Node gives', (t) => {
  const specifiers = [
    './none.js',
    './a.mjs?x#y',
    './a',
    './sub/',
    './a b.js',
    'fs',
    'node:fs',
    'https://example.com/a',
    'open',
    'open/none.js',
  ];
  assertLikeNode(t, {
    files: { 'sub/index.js': '', 'node_modules/open/package.json': '{}', 'node_modules/open/index.js': '' },
    code: "const shown = (specifier) => import.meta.resolve(specifier).replace(new URL('.', import.meta.url), '');",
    expressions: [
      ...specifiers.map((each) => `shown('${each}')`),
      "(async () => shown('none'))().catch((error) => error.code)",
    ],
  });
});

/** Each listener's answer from a real server on a loopback port, and from `$request`. */
function answers(t, listeners) {
  const code = `const http = require('node:http');
    const SERVERS = [${listeners.map((each) => `() => { const server = http.createServer(${each}); return server; }`)}];
    const prepared = (i) => { const server = SERVERS[i](); server.listeners('request')[0].prepare?.(server); return server; };
    const read = (sent) => sent.then(async (answer) => answer.status + ' ' + (await answer.text()), () => 'dropped');
    function seen(text, i) { return text; }\n`;
  const project = new Project(t, {
    'a.js': code + $test("for (let i = 0; i < SERVERS.length; i++) seen(await read($request(prepared(i), '/')), i);"),
  });
  const serve = `(async () => { for (let i = 0; i < SERVERS.length; i++) {
    const server = prepared(i);
    await new Promise((done) => server.listen(0, '127.0.0.1', done));
    console.log(await read(fetch('http://127.0.0.1:' + server.address().port)));
  } process.exit(); })()`;
  const real = spawnSync(process.execPath, ['-e', code + serve], { encoding: 'utf8' });
  const { stdout } = spawnSync(process.execPath, [BIN, 'run', '--reporter', 'json'], {
    cwd: project.root,
    env: project.env,
  });
  return [direct(JSON.parse(stdout), 'seen').map((call) => JSON.parse(call.new)), real.stdout.trimEnd().split('\n')];
}

test("under $request, time-outs do what they do on Node's server", (t) => {
  const late = "setTimeout(() => res.writableEnded || res.end('done'), 60000)";
  const prepare = (listener, setUp) => `Object.assign(${listener}, { prepare: (server) => ${setUp} })`;
  const [sandbox, real] = answers(t, [
    `(req, res) => { res.setTimeout(20, () => res.writeHead(503).end('res')); ${late} }`,
    `(req, res) => { req.setTimeout(20, () => res.end('req')); ${late} }`,
    `(req, res) => { req.socket.setTimeout(20); res.on('timeout', (socket) => res.end(String(socket.timeout))); ${late} }`,
    `(req, res) => { res.setTimeout(20); ${late} }`,
    "(req, res) => { res.setTimeout(20, () => res.end('late')); res.setTimeout(0); setTimeout(() => res.end('done'), 60) }",
    '(req, res) => { try { res.setTimeout(-1) } catch (error) { res.end(error.code + error.message) } }',
    prepare(
      `(req, res) => { req.socket.res = res; ${late} }`,
      "server.setTimeout(20, (socket) => socket.res.end('server'))",
    ),
    prepare(`(req, res) => { ${late} }`, '(server.timeout = 20)'),
  ]);
  assert.deepEqual(sandbox, real);
});

test("under $request, each member of Node's socket, request and response is there or is a problem", (t) => {
  const list = `(req, res) => res.end(JSON.stringify([req, res, req.socket].map((object) => {
    const keys = [];
    for (let at = object; at !== Object.prototype; at = Object.getPrototypeOf(at)) keys.push(...Object.getOwnPropertyNames(at));
    return keys.filter((key) => !key.startsWith('_'));
  })))`;
  const values = `({ socket }, res) => res.end(JSON.stringify([socket.address().family, socket.localFamily, socket.readyState,
    socket.pending, socket.connecting, socket.server instanceof http.Server, res.shouldKeepAlive, res.req.statusCode]))`;
  const [sandbox, real] = answers(t, [list, values]);
  const [ours, theirs] = [sandbox, real].map(([text]) => JSON.parse(text.slice('200 '.length)));
  assert.deepEqual(
    theirs.map((keys, i) => keys.filter((key) => !ours[i].includes(key))),
    [[], [], []],
  );
  assert.equal(sandbox[1], real[1]);

  const app = 'const app = (req, res) => { try { req.socket.bytesWritten; } catch {} res.end(); };';
  const project = new Project(t, { 'a.js': app + $test("await $request(app, '/');") });
  assert.match(project.report('run', 1).message, /net\.Socket\.bytesWritten is not available/);
});

test('a package that exports the global object hides no blocked effect and no fake', (t) => {
  const project = new Project(t, {
    'node_modules/root/index.js': 'module.exports = globalThis;',
    'node_modules/dice/index.js': 'exports.roll = () => 1;',
    'shell.js':
      "const run = require('util').promisify(require('child_process').execFile);\nexports.say = () => run('echo');",
    'a.js': `require('root');\nconst { say } = require('./shell.js'), dice = require('dice'), move = () => dice.roll();${$test('$fake(dice.roll, () => 6); move(); await say();')}`,
  });
  const report = project.report('run', 1);
  assert.deepEqual(
    direct(report, 'move').map((call) => call.new),
    ['6'],
  );
  assert.match(report.message, /execFile is blocked/);
});

test("a global of Node's that is absent is a problem, though the error is caught", (t) => {
  const code = "function f() { try { new BroadcastChannel('a'); } catch { return 500; } }";
  assert.match(
    new Project(t, { 'a.js': code + $test('f();') }).report('run', 1).message,
    /BroadcastChannel is not available/,
  );
});

test('a fake reaches what `require` gave, and one that nothing used gets a note', (t) => {
  const project = new Project(t, {
    'node_modules/dice/index.js': 'module.exports = Object.assign(function dice() { return 1; }, { sides: 6 });',
    'node_modules/coins/index.js': 'exports.toss = function toss() { return 1; }; exports.spin = function spin() {};',
    'other.js': "const die = require('dice');\nexports.other = () => die();",
  });
  const code = `const dice = require('dice'), { toss, spin } = require('coins'), { other } = require('./other.js');
    const all = () => [dice(), dice.sides, require('dice')(), other(), toss()];`;
  const probe =
    '$fake(dice, () => 4); $fake(toss, ({ a } = {}) => 0); $fake(spin, () => 0); all(); $fake(dice, () => 5); all();';
  const report = project.save('a.js', code, probe);
  assert.deepEqual(
    direct(report, 'all').map((call) => call.new),
    ['[4,6,4,4,0]', '[5,6,5,5,0]'],
  );
  assert.deepEqual(
    report.notes.flatMap((note) => /nothing called the fake of (\w+)/.exec(note)?.[1] ?? []),
    ['spin'],
  );
  project.jinsta('check');
});
