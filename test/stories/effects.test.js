import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { test } from 'node:test';
import { $save, $test, Project } from '../support/project.js';

async function serve(t, handle) {
  const server = createServer(handle);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  t.after(() => server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

test('each kind of effect is blocked and named, caught or not, now or later', async (t) => {
  let requests = 0;
  const url = await serve(t, (_, response) => response.end(String(++requests)));
  const effects = {
    'fs.writeFileSync': "require('fs').writeFileSync('made', '')",
    'fs.promises.readFile': "await require('fs/promises').readFile('package.json')",
    'child_process.execSync': "require('child_process').execSync('echo > made')",
    'http.get': `require('http').get('${url}')`,
    fetch: `await fetch('${url}')`,
    'process.exit': 'await new Promise((done) => setTimeout(() => { done(); process.exit(); }, 5))',
    'The native addon ./x.node': "require('./x.node')",
  };
  const code = Object.values(effects).map((effect, i) => `async function f${i}() { try { ${effect}; } catch {} }\n`);
  const project = new Project(t, {
    'x.node': '',
    'a.js': code.join('') + $save(code.map((_, i) => `await f${i}();`).join('')),
  });
  const running = project.start('run --reporter json');
  const report = await running.next();
  assert.deepEqual(
    report.of('problem').map(({ message }) => message.split(' is blocked')[0]),
    Object.keys(effects),
  );
  assert.deepEqual([await running.exit, requests, project.has('made'), project.has('calls.jin')], [1, 0, false, false]);
});

test('$fake replaces a project function, a package, a built-in and a property, for its case only', (t) => {
  const project = new Project(t, { 'node_modules/mail/index.js': 'exports.send = () => require("net").connect(1);' });
  const code = `import { send } from 'mail'; import { readFileSync } from 'node:fs';
    const { existsSync } = require('fs'); const db = { query() { return 'real'; } };
    async function own(n) { return 'real'; } function* rows() { yield 'real'; }
    async function all() { return [await own(1), ...rows(), send(), readFileSync('x'), existsSync('x'), db.query()]; }`;
  const fakes =
    "$fake(own, (n) => n); $fake(rows, () => [2]); $fake(send, () => 3); $fake(readFileSync, () => 4); $fake(existsSync, () => 5); $fake(db, 'query', () => 6);";
  const report = project.save('a.js', code, `${fakes} await all();`);
  assert.deepEqual(
    [report.results(), report.calls.filter(({ faked }) => faked).map(({ name }) => name)],
    [['resolves [1,2,3,4,5,6]'], ['own', 'rows']],
  );
  assert.equal(project.save('a.js', code, 'await own(1);').results().at(-1), 'resolves "real"');
  assert.match(project.jinsta('check'), /own\[null\]\(1\) \[new\] resolves 1 \[old\] resolves 1 \[faked\]/);
});

test('a caller stays with its fake even where the real callee agrees with it', (t) => {
  const project = new Project(t);
  project.save('a.js', 'const rate = () => 2; const price = () => rate() * 5;', '$fake(rate, () => 2); price();');
  project.checkWith('a.js', '() => 2', '() => 3', 0);
});

test('$fake says how it is used', (t) => {
  assert.match(
    new Project(t, { 'a.js': $test('$fake(Math.max, () => 1);') }).report('run', 1).message,
    /\$fake\(object, "key", replacement\)/,
  );
});

test('--allow read stays inside the project', (t) => {
  const code = "const fs = require('fs');\nconst read = (path) => fs.readFileSync(path, 'utf8');";
  const project = new Project(t, { '../outside.txt': 'private', 'data/in.txt': 'ok' });
  symlinkSync(project.home, project.path('link'), 'junction');
  for (const path of ['../outside.txt', 'link/outside.txt', 'link/none', project.path('../outside.txt')]) {
    project.write({ 'a.js': code + $save(`read(${JSON.stringify(path)});`) });
    const text = project.jinsta('run --allow read', 1);
    assert.ok(text.includes('outside the project') && !text.includes('private') && !project.has('calls.jin'), text);
  }
  const calls = "read(__dirname + '/data/../data/in.txt'); read('none'); read('data/' + fs.readdirSync('data')[0]);";
  assert.deepEqual(
    project
      .save('a.js', code, calls, '--allow read')
      .results()
      .map((each) => each.slice(0, 20)),
    ['"ok"', 'throws Error("ENOENT', '"ok"'],
  );
  project.remove('data');
  project.jinsta('check');
});

test('--allow env saves what was read, and a new read is a problem', (t) => {
  const code = 'const mode = () => process.env.MODE;';
  const project = new Project(t, { 'a.js': code + $save('mode();') });
  project.jinsta('run --allow env', 0, { env: { MODE: 'live', OTHER: 'unread' } });
  project.write({ 'a.js': code });
  assert.deepEqual(project.report('check', 0, { env: { MODE: 'changed' } }).results(), ['"live"']);
  assert.doesNotMatch(project.read('calls.jin'), /unread/);
  assert.match(project.checkWith('a.js', 'MODE', 'OTHER', 'problem').message, /no saved answer for "env OTHER"/);
  assert.match(project.checkWith('a.js', 'process.env', '({ ...process.env })', 'problem').message, /Listing all/);
});

test('--allow net saves each answer without headers or cookies, and replays offline', async (t) => {
  let requests = 0;
  const url = await serve(t, (request, response) => {
    response.setHeader('set-cookie', 'session=crumb');
    response.end(`${request.method} ${request.headers.authorization?.length} ${++requests}`);
  });
  const code = `const post = async (body) => (await fetch('${url}/x', { method: 'POST', body, headers: { authorization: 'hush'.toUpperCase() } })).text();`;
  const project = new Project(t, { 'a.js': code + $save("await post('a'); await post('a'); await post('b');") });
  assert.deepEqual(
    (await project.start('run --allow net --reporter json').next()).results(),
    [1, 2, 3].map((n) => `resolves "POST 4 ${n}"`),
  );
  project.jinsta('check');
  project.write({ 'a.js': code });
  assert.equal(project.report('check').of('same').length, 3);
  assert.match(project.checkWith('a.js', '/x', '/y', 'problem').message, /no saved answer for "net POST .*\/y/);
  assert.doesNotMatch(project.read('calls.jin'), /HUSH|crumb/);
  assert.equal(requests, 3);
});

test('--allow net answers node:http from the same table as fetch', async (t) => {
  let requests = 0;
  const url = await serve(t, (request, response) => {
    requests++;
    response.writeHead(302, { location: '/elsewhere', 'set-cookie': 'session=crumb' });
    response.end(`${request.method} ${request.headers.authorization === 'Basic YTpi'} ${request.headers['x-a']}`);
  });
  const byHttp = `const ask = () => new Promise((resolve, reject) => {
    const request = require('http').request('${url}/x', { method: 'POST', auth: 'a:b', headers: { 'X-A': 1 } }, (answer) => {
      answer.setEncoding('utf8').on('data', (text) => resolve([answer.statusCode, answer.headers.location, text]));
    });
    request.on('error', reject).end('body');
  });`;
  const project = new Project(t, { 'a.js': byHttp + $save('await ask();') });
  assert.deepEqual((await project.start('run --allow net --reporter json').next()).results().slice(-1), [
    'resolves [302,"/elsewhere","POST true 1"]',
  ]);
  project.write({ 'a.js': byHttp });
  project.check();
  const cookie = project.checkWith('a.js', 'headers.location', "headers['set-cookie']", 'problem');
  assert.match(cookie.message, /set-cookie header/);
  project.write({
    'a.js': `const ask = async () => {
      const answer = await fetch('${url}/x', { method: 'POST', body: 'body', redirect: 'manual' });
      return [answer.status, answer.headers.get('location'), await answer.text()];
    };`,
  });
  project.check();
  assert.doesNotMatch(project.read('calls.jin'), /crumb/);
  assert.equal(requests, 1);
});

test('a saved result stands in, with its changes to this, and its own call is still replayed for real', (t) => {
  const project = new Project(t, {
    'dep.js': 'export class Tally { n = 0;\n  add(k) { this.n += k; return this.n; } }',
  });
  project.save(
    'top.js',
    "import { Tally } from './dep.js';\nconst top = () => { const t = new Tally(); return [t.add(2), t.n]; };",
    'top();',
  );
  project.replace('dep.js', '+= k', '-= k');
  assert.deepEqual(project.report('check', 1).names('regressed'), ['Tally.add', 'top']);
  assert.deepEqual(project.report('check --fake', 1).names('regressed'), ['Tally.add']);
  project.replace('dep.js', '\n', '\n  // @jinsta fake\n');
  assert.deepEqual(project.report('check', 1).names('regressed'), ['Tally.add']);
  project.write({ 'top.js': project.read('top.js') + $test('top();') });
  assert.match(project.jinsta('run', 1), /= Tally\.add.* \[faked\]/);
});

test('a credential is kept out of calls, cases and accepted results', (t) => {
  const token = "'gh' + 'p_' + 'x'.repeat(36)";
  const project = new Project(t, { 'a.js': `class A { m() { return ${token}; } }${$save('new A().m();')}` });
  assert.match(project.jinsta('run', 1), /looks like a GitHub token.*--allow-secrets/);
  project.save('a.js', 'const f = () => 1;', 'f();');
  project.replace('a.js', '1', token);
  project.jinsta('accept', 1);
  assert.doesNotMatch(project.read('calls.jin'), /ghp_/);
  project.jinsta('accept --allow-secrets');
  project.jinsta('check');
});

test("nothing in the user's scope leads to Node", (t) => {
  const ways = [
    'setTimeout',
    'require',
    '$fake',
    'URL',
    'Buffer.from',
    'process.cwd',
    "require('path').join",
    'module',
  ];
  const code = `const reach = () => [${ways}].map((x) => { try { return x.constructor.constructor('return process.pid')(); } catch {} });`;
  const [pids] = new Project(t, { 'a.js': code + $test('reach();') }).report('run').results();
  assert.match(pids, /^\[((1|undefined),?){8}\]$/);
});
