import assert from 'node:assert/strict';
import { test } from 'node:test';
import { guarded } from '../support/guarded.js';
import { $save, $test, Project } from '../support/project.js';

const DB = "import { connect } from 'node:net';\nexport const db = connect(1);\n";
const COUNT =
  "import { db } from './db.js';\nexport const count = async () => (await db.user.count({ active: true })) ?? 0;\n";

guarded('a fake reaches into a stand-in, and its arguments are guarded', {
  files: { 'db.js': DB },
  code: COUNT,
  calls: 'const { user } = db; user.count = async () => 2; await count();',
  shows: ['resolves 2'],
  fails: [['true', 'false']],
  problems: [['user.count(', 'user.total(']],
});

const PASTED = {
  'a client that the file imports': { 'db.js': DB, 'a.js': COUNT },
  'a client in a file further on': {
    'db.js': DB,
    'b.js': COUNT,
    'a.js': "import * as b from './b.js';\nconst count = () => b.count();\n",
  },
  'a package that is not installed': { 'a.js': "import { query } from 'absent';\nconst count = () => query(1);\n" },
  'a package that connects late': {
    'node_modules/pool/index.js': "exports.pool = { query: () => require('net').connect(1) };",
    'a.js': "const { pool } = require('pool');\nconst count = () => pool.query(1);\n",
  },
  'a file that is read at load': {
    'a.js':
      "import fs from 'node:fs';\nconst config = JSON.parse(fs.readFileSync('c'));\nconst count = () => (config ? 1 : 0);\n",
  },
  fetch: { 'a.js': "const count = async () => (await fetch('http://a.test/')).json();\n" },
};
for (const [title, files] of Object.entries(PASTED)) {
  test(`the line that a problem prints gets past ${title}`, (t) => {
    const project = new Project(t, { ...files, 'a.js': files['a.js'] + $test('await count();') });
    const [, line] = /that you want: (.*)/.exec(project.report('run', 1).message);
    assert.ok(project.save('a.js', files['a.js'], `${line}\nawait count();`).saved > 0);
  });
}

guarded("a module's fake stands before loading, keeps real exports, and shares the probe's variables", {
  files: {
    'mail.js':
      "export const from = 'real';\nexport const subject = 'Hi';\nexport function send() { process.exit(1); }\n",
  },
  code: "import { from, send, subject } from './mail.js';\nconst head = from + subject;\nexport const greet = () => { send(head); };\n",
  calls:
    "let sent = 0; greet();\n$fake.module('./mail.js', (original) => ({ ...original(), from: 'fake', send() { sent++; } }));\nsent;",
  shows: ['send[null]("fakeHi")', 'sent [new] 1'],
  fails: [['from + subject', 'subject']],
});

test("a module's fake that reads the probe's variables too early is explained", (t) => {
  const calls = "const n = 1; $fake.module('./b.js', () => ({ n })); f();";
  const project = new Project(t, { 'a.js': `import { n as m } from './b.js';\nconst f = () => m + 1;${$test(calls)}` });
  assert.match(project.report('run', 1).message, /runs before the probe does/);
});

guarded('the setup file fakes for every call, and is not recorded', {
  files: {
    'jinsta.json': '{"setup":"setup.js"}',
    'setup.js': "import { db } from './db.js';\nfunction two() { return 2; }\n$fake(db.user, 'count', two);\n",
    'db.js': DB,
  },
  code: COUNT,
  calls: 'await count();',
  shows: ['News[1]'],
  fails: [['return 2', 'return 3', 'setup.js']],
});

test('a statement of the setup file that fails is a problem', (t) => {
  const files = {
    'jinsta.json': '{"setup":"setup.js"}',
    'setup.js': '\nnull.x;',
    'a.js': `const f = () => 1;${$test('f();')}`,
  };
  const [{ file, line, message }] = new Project(t, files).report('run', 1).problems;
  assert.deepEqual([file, line], ['setup.js', 2]);
  assert.match(message, /setup file setup\.js failed: TypeError/);
});

guarded('$request reaches a listener, a server that was to listen, and a fetch handler', {
  code: `import { createServer } from 'node:http';
async function handle(req, res) { let body = ''; for await (const chunk of req) body += chunk;
  res.writeHead(302, { Location: req.url + body, 'Set-Cookie': ['a=1', 'b=2'] }).end(); }
const server = createServer(handle).listen(80);
const worker = { fetch: async (request) => Response.json({ a: 1, method: request.method }) };
`,
  calls:
    "await $request(handle, '/a'); await $request(server, '/b', { method: 'PUT', body: '!' }); await $request(worker, '/');",
  shows: ['"location":"/a"', '"location":"/b!"', '"body":{"a":1,"method":"GET"}'],
  passes: [['a: 1, method: request.method', 'method: request.method, a: 1']],
  fails: [
    ['302', '301'],
    ['b=2', 'b=3'],
    ['a: 1', 'a: 2'],
  ],
});

guarded("an error page's stack and a body's order are no part of a response", {
  packages: ['express'],
  code: "const app = require('express')();\napp.get('/ok', (_, res) => res.json({ a: 1, b: 2 }));\napp.get('/bad', () => { throw new Error('boom'); });\n",
  calls: "await $request(app, '/ok'); await $request(app, '/bad');",
  passes: [
    ['a: 1, b: 2', 'b: 2, a: 1'],
    ["app.get('/bad'", "\n\napp.use(function pass(q, r, next) { next(); }).get('/bad'"],
  ],
  fails: [['boom', 'bang']],
});

test('$request says what it takes', (t) => {
  const project = new Project(t, { 'a.js': $test("await $request(42, '/');") });
  assert.match(project.report('run', 1).message, /takes an app, a server or a handler/);
});

guarded('a plain script draws in a DOM, and changes a variable of another script', {
  packages: ['happy-dom'],
  files: { 'jinsta.json': '{"dom":true}', 'state.js': 'let score = 0;\nfunction shown() { return score; }\n' },
  code: 'function hit() { score += 2; window.last = shown(); document.body.textContent = last; }\n',
  calls: 'hit(); document.body;',
  shows: ['<body>2</body>'],
  fails: [['+= 2', '+= 3']],
});

test('a browser global is a problem even when its error is caught, and a DOM needs a library', (t) => {
  const code = 'const f = () => { try { return new Image(); } catch { return typeof window; } };';
  const project = new Project(t, { 'a.js': code + $save('f();') });
  assert.match(project.report('run', 1).message, /Image exists only in a browser.*@jinsta dom/);
  project.write({ 'a.js': `${code}\n// @jinsta dom${$save('f();')}` });
  assert.match(project.report('run', 1).message, /npm install --save-dev happy-dom/);
  assert.ok(!project.has('calls.jin'));
});

guarded('JSX is recorded as it is written', {
  packages: ['react'],
  file: 'a.jsx',
  code: 'const Icon = () => null;\nexport const Row = ({ n }) => <li key="k" onClick={() => {}}>{n} items{false}<Icon big /></li>;\n',
  calls: 'Row({ n: 2 });',
  shows: ['<li onClick="@" key="k">2 items<Icon big /></li>'],
  passes: [
    ['{n} items{false}', "{n + ' items'}"],
    ['Icon', 'Picture'],
  ],
  fails: [['big', 'small']],
});

guarded('reactive values are their content', {
  packages: ['vue'],
  code: "import { computed, reactive } from 'vue';\nexport function use() { const s = reactive({ list: [1] }); return { s, size: computed(() => s.list.length) }; }\n",
  calls: 'use();',
  shows: ['{"s":{"list":[1]},"size":1}'],
  fails: [['list: [1]', 'list: [1], more: 1']],
});

test('import.meta.glob follows the files, in the watcher too', async (t) => {
  const project = new Project(t, { 'jinsta.json': '{"alias":{"~":"./src"}}', 'src/pages/a.js': 'export default 1;' });
  const code =
    "export const f = () => [import.meta.glob('./pages/*.js', { eager: true, import: 'default' }), Object.keys(import.meta.glob('~/pages/*'))];";
  assert.deepEqual(project.save('src/a.js', code, 'f();').results(), ['[{"./pages/a.js":1},["/src/pages/a.js"]]']);
  const watcher = await project.watch();
  project.write({ 'src/pages/b.js': 'export default 2;' });
  await watcher.next((report) => report.of('regressed').length === 1);
});

test('an alias, an unset variable and a file that cannot be compiled are named', (t) => {
  const project = new Project(t, {
    'a.js': `import { g } from '@/g';\nconst f = () => g(process.env.API_URL);${$test('f();')}`,
    'b.vue': '<script>\nfunction $test() {}</script>',
    'c.js': '// @flow\nfunction $test(a: ?string) {}',
  });
  const { message, notes } = project.report('run', 1);
  assert.match(message, /"alias": \{"@": "\.\/src"\}/);
  for (const part of [/read API_URL/, /b\.vue:2: \$test can't run/, /c\.js:2: .*Flow/])
    assert.match(notes.join('\n'), part);
});

test("a case's import and its module's fake follow a moved file", (t) => {
  const project = new Project(t, { 'db.js': DB });
  project.save('a.js', COUNT, "$fake.module('./db.js', () => ({ db: { user: { count: () => 1 } } })); await count();");
  project.write({ 'data/client.js': DB, 'a.js': COUNT.replace('./db.js', './data/client.js') });
  project.remove('db.js');
  project.jinsta('accept');
  assert.match(project.read('calls.jin'), /\.\/data\/client\.js/);
  project.jinsta('check --strict');
});

test('a shortened line keeps the part that differs', (t) => {
  const project = new Project(t);
  project.save('a.js', "const f = () => ({ text: 'x'.repeat(300), total: 41 });", 'f();');
  project.replace('a.js', '41', '42');
  assert.match(project.jinsta('check', 1), /^! f.*"total":42\} \[old\] .*"total":41\}$/m);
});

test('strip takes the comment for a DOM and an import along, and leaves no blank line behind', (t) => {
  const probe = "\nimport { g } from './g.js';\n// @jinsta dom\nfunction $test() { g(); }\n";
  const project = new Project(t, {
    'a.js': `const a = 1;\n${probe}`,
    'b.js': "import { g } from './g.js';\n\nconst b = 1;\n\nfunction $test() { g(); }\n",
  });
  project.jinsta('strip');
  assert.deepEqual(['a.js', 'b.js'].map(project.read), ['const a = 1;\n', 'const b = 1;\n']);
});

guarded("a form control's state is part of its node, and a page's earlier scripts are loaded", {
  packages: ['happy-dom'],
  files: {
    'jinsta.json': '{"dom":true}',
    'index.html': '<script src="names.js"></script><script src="a.js"></script>',
    'names.js': "window.app = { name: 'milk' };",
  },
  code: 'function fill(form) { form.firstChild.value = app.name; form.lastChild.checked = true; }\n',
  calls: 'document.body.innerHTML = \'<input><input type="checkbox">\'; fill(document.body); document.body;',
  shows: ['<input .value="milk"><input type="checkbox" .checked=true>'],
  fails: [
    ['true', 'false'],
    ['milk', 'tea', 'names.js'],
  ],
});

const STORE = `exports.store = (reduce) => { let state = { n: 0 }; return {
  send(n) { const held = { base_: state, copy_: null };
    const draft = new Proxy(held, { get: (_, key) => state[key], set: (_, key, value) => (held.copy_ = { ...state, [key]: value }) });
    state = reduce(draft, n) ?? held.copy_; },
  read: () => state,
  async refuse() { await 0; throw new Error('refused'); } }; };
exports.App = class App { parts = Array.from({ length: 2000 }, (_, i) => ({ i })); async init(part) { await 0; this.parts.push(part); return this; } };`;

guarded("a reducer on a draft is judged by the state, a package's error is a result, and its machinery is not", {
  files: { 'node_modules/kit/index.js': STORE },
  code: "const kit = require('kit');\nfunction add(state, n) { state.n += n; }\nconst store = kit.store(add);\nconst part = 1;\n",
  calls: 'store.send(2); store.read(); await store.refuse(); await new kit.App().init(part);',
  shows: ['add[null]({"n":0}, 2)', 'await store.refuse() [new] throws Error("refused")'],
  passes: [
    ['state.n += n;', 'return { n: state.n + n };'],
    ['part = 1', 'part = 2'],
  ],
  fails: [['+= n', '-= n']],
});

test('an app that lacks a skipped middleware answers no request', (t) => {
  const code = `const app = require('express')();
app.use(require('./keys.js').guard);
app.get('/', (_, res) => res.send('open'));
app.listen(80);\n`;
  const project = new Project(t, { 'a.js': code + $test("await $request(app, '/');") });
  project.link('express');
  assert.match(project.report('run', 1).message, /needs `app\.use\(.*which was skipped/);
  project.write({ 'keys.js': 'exports.guard = (req, res) => res.sendStatus(401);' });
  assert.match(project.report('run').results()[0], /"status":401/);
});

guarded('a response is what a client would read', {
  code: `const listener = (req, res) => res.setHeader('content-length', Buffer.byteLength('héé')).end('héé');
const id = () => new Response('{"id":1234567890123456781}', { headers: { 'content-type': 'application/json' } });\n`,
  calls: "await $request(listener, '/'); id();",
  fails: [
    ["Buffer.byteLength('héé')", "'héé'.length"],
    ['781', '782'],
  ],
});

guarded("the order of a node's attributes is no part of it, and each chosen option is", {
  packages: ['happy-dom'],
  files: { 'jinsta.json': '{"dom":true}' },
  code: `function draw() {
  document.body.innerHTML = '<select id="a" name="b" multiple><option>1</option><option>2</option><option>3</option></select>';
  for (const at of [0, 1]) document.querySelectorAll('option')[at].selected = true;
}\n`,
  calls: 'draw(); document.body;',
  passes: [['id="a" name="b"', 'name="b" id="a"']],
  fails: [
    ['id="a" name="b"', 'id="b" name="a"'],
    ['[0, 1]', '[0, 2]'],
  ],
});

guarded("$request reaches an app that holds its server or its listener, and takes a framework's own Response", {
  files: {
    'node_modules/kit/index.js':
      "exports.make = () => require('os').hostname() + typeof new (require('https').Agent)();",
  },
  code: `import { createServer } from 'node:http';
import { make } from 'kit';
const made = make();
const hapi = { initialize() { this.listener = createServer((req, res) => res.end(made)); }, inject() {} };
const polka = { text: 'polka', handler(req, res) { res.end(this.text); }, listen() {} };
const ownResponse = { status: 201, body: true, headers: new Map([['a', 'b']]), json() {}, arrayBuffer: () => Buffer.from('own') };`,
  calls: "await $request(hapi, '/'); await $request(polka, '/'); await $request(() => ownResponse, '/');",
  shows: ['"localhostobject"', '"body":"polka"', '"status":201,"body":"own","headers":{"a":"b"}'],
  fails: [['201', '200']],
});

test('a handler that gives no Response is a problem, and no result', (t) => {
  const project = new Project(t, { 'a.js': `export const GET = () => {};${$save("await $request(GET, '/');")}` });
  assert.match(project.report('run', 1).message, /returned no Response/);
});

test('a middleware that makes a folder as it is set up gets a line that works when pasted', (t) => {
  const code = `import { store } from 'kit';
const app = { route() {}, post(handler) { this.fetch = handler; } };
const upload = store();
app.post(upload.single());`;
  const request = "await $request(app, '/');";
  const project = new Project(t, {
    'node_modules/kit/index.js':
      "exports.store = () => (require('fs').mkdirSync('up'), { single: () => () => new Response('disk') });",
    'a.js': code + $test(request),
  });
  const [line] = /\$fake\.module.*;/.exec(project.report('run', 1).message);
  project.write({ 'a.js': code + $test(line + request) });
  assert.match(project.report('run').results().join(), /"body":"disk"/);
});

test('no line is offered that would only break a chain of calls', (t) => {
  const project = new Project(t, {
    'node_modules/kit/index.js': "exports.select = () => ({ from: () => require('net').connect(1) });",
    'a.js': `import { select } from 'kit';\nconst f = () => select().from('users');${$test('f();')}`,
  });
  assert.match(project.report('run', 1).message, /fake the client's method/);
  project.write({
    'node_modules/kit/eq.js': 'exports.eq = (n) => n;',
    'a.js': `import { eq } from 'kit/eq.js';\n${project.read('a.js').replace("'users'", 'eq(1)')}`,
  });
  assert.match(project.report('run', 1).message, /fake the client's method/);
});

test('an expression that shows only getters or a function gets a note', (t) => {
  const project = new Project(t);
  const notesOn = (calls) => {
    const code =
      "class Store { items = () => []; constructor() { Object.defineProperty(this, 'n', { enumerable: true, get: () => 1 }); } }";
    project.write({ 'a.js': code + $test(`const store = new Store(); ${calls}`) });
    return project.report('run').notes.join();
  };
  assert.match(notesOn('store;'), /what store gives is guarded only in part/);
  assert.match(notesOn('store.n; store.items;'), /what store\.items gives/);
  assert.equal(notesOn('store; store.n;'), '');
});

guarded("a framework's comments in markup are inside", {
  files: { 'jinsta.json': '{"dom":true}' },
  packages: ['happy-dom'],
  code: "const draw = () => Object.assign(document.createElement('p'), { innerHTML: '<!--1-->hi' });",
  calls: 'draw();',
  passes: [['<!--1-->', '<!--2--><!---->']],
  fails: [['-->hi', 'hi-->']],
});
