import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Project } from '../support/project.js';
import {
  assertEdits,
  assertSaved,
  needing,
  PASSWORD,
  partner,
  postgres,
  recordServer,
  rulesAfter,
} from '../support/services.js';

const LISTEN = "app.listen(process.env.PORT, '127.0.0.1', () => console.log('listening'));";
const EXPRESS = "const express = require('express');\nconst app = express().use(express.json());";

function service(t, files, ...packages) {
  const project = new Project(t, { '.gitignore': 'node_modules\nvar/\n.env\n', ...files });
  project.link('express', ...packages);
  return project;
}

const BANK = `${EXPRESS}
const pg = require('pg');
const { randomUUID } = require('node:crypto');
pg.types.setTypeParser(20, Number);
const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 1 });
app.get('/accounts/:name', (req, res, next) => {
  pool.query('SELECT cents FROM accounts WHERE name = $1', [req.params.name], (error, found) => {
    if (error) return next(error);
    pool.query('SELECT count(*) FROM moves').then(({ rows }) => res.json({ ...found.rows[0], moves: rows[0].count + 1 }), next);
  });
});
app.post('/moves', async (req, res) => {
  const client = await pool.connect();
  const id = randomUUID();
  try {
    await client.query('BEGIN');
    const before = await client.query('SELECT sum(cents) FROM accounts');
    await client.query('UPDATE accounts SET cents = cents - $1 WHERE name = $2', [req.body.cents, 'ann']);
    await client.query('INSERT INTO moves VALUES ($1, $2)', [id, new Date()]);
    await client.query('COMMIT');
    res.status(201).json({ id });
  } catch (error) {
    await client.query('ROLLBACK');
    res.status(409).json({ code: error.code, known: error instanceof pg.DatabaseError });
  } finally {
    client.release();
  }
});
async function main() {
  await pool.query("CREATE TABLE accounts (name text, cents int CHECK (cents >= 0)); CREATE TABLE moves (id uuid, at timestamptz); INSERT INTO accounts VALUES ('ann', 500), ('bob', 70)");
  ${LISTEN}
}
if (require.main === module) main();
`;

test('a service on PostgreSQL replays without it, and what it sends is judged', needing('initdb'), async (t) => {
  const [project, database] = [service(t, { 'server.js': BANK }, 'pg'), await postgres(t)];
  const drive = async (send) => {
    // They wait for the pool's one connection, which each gets from another's code.
    await Promise.all(['ann', 'bob', 'eve'].map((name) => send('GET', `/accounts/${name}`)));
    for (const cents of [200, 900]) await send('POST', '/moves', { cents });
  };
  const summary = await recordServer(t, project, drive, { env: { DATABASE_URL: database.url } });
  await database.stop();
  assertSaved(project, summary, 5);
  const sum = "const before = await client.query('SELECT sum(cents) FROM accounts');";
  const commit = "await client.query('COMMIT');";
  assertEdits(project, 'server.js', [
    [commit, '', 'write-lost'],
    [commit, `${commit} await client.query('DELETE FROM moves');`, 'write-added'],
    ['[req.body.cents,', '[req.body.cents + 1,', 'write-changed'],
    ['CHECK (cents >= 0)', '', 'problem', 'write-changed'],
    ['WHERE name = $1', 'WHERE name <> $1', 'no-saved-answer'],
    [commit, `${sum.replace('before', 'after')} ${commit}`, 'read-crossed-write'],
    [sum, ''],
    ["'SELECT count(*) FROM moves'", '{ text: `SELECT count(*)\n  FROM moves;` }'],
  ]);
  assert.equal(rulesAfter(project, 'server.js', 'pg.types.setTypeParser(20, Number);', '').length, 1);

  const saved = project.read('calls.jin');
  project.replace('server.js', 'WHERE name = $1', 'WHERE name <> $1');
  const text = project.jinsta('check', 1);
  assert.match(
    text,
    /\[new\] asks pg SELECT cents FROM accounts WHERE name <> \$1 \["bob"\] \[old\] asks pg SELECT cents FROM accounts WHERE name = \$1/,
  );
  assert.match(text, /jinsta forget server\.js --name recorded/);
  assert.match(project.jinsta('accept', 1), /record again/);
  assert.equal(project.read('calls.jin'), saved);
});

const NOTES = `${EXPRESS}
const Database = require('libsql');
const db = new Database(':memory:');
db.exec('CREATE TABLE notes (id INTEGER PRIMARY KEY, text TEXT UNIQUE)');
const add = db.transaction((text) => db.prepare('INSERT INTO notes (text) VALUES (?)').run(text.trim()).lastInsertRowid);
let visits = 0;
app.post('/notes', (req, res) => {
  try { res.json({ id: add(req.body.text) }); } catch (error) { res.status(409).json({ code: error.code }); }
});
app.get('/notes', (req, res) => res.json(db.prepare('SELECT text FROM notes').all()));
app.post('/visits', (req, res) => { visits++; res.end(); });
app.get('/visits', (req, res) => res.json({ visits }));
${LISTEN}`;

test('a service on SQLite: requests that depend on memory keep the earlier ones, and a second recording adds nothing', async (t) => {
  const project = service(t, { 'server.js': NOTES }, 'libsql');
  const drive = async (send) => {
    for (const text of ['milk ', 'milk']) await send('POST', '/notes', { text });
    for (let i = 0; i < 3; i++) await send('POST', '/visits');
    for (const path of ['/notes', '/visits']) await send('GET', path);
  };
  assertSaved(project, await recordServer(t, project, drive), 5);
  const saved = project.read('calls.jin');
  await recordServer(t, project, drive);
  assert.equal(project.read('calls.jin'), saved);
  assertEdits(project, 'server.js', [
    ['text.trim()', 'text', 'write-changed'],
    ['let visits', "throw new Error('slip');\nlet visits", 'problem'],
    ["notes').all()", "notes').all().map((row) => row)"],
  ]);
  assert.equal(rulesAfter(project, 'server.js', 'visits++', 'visits = 1').length, 1);
});

const RELAY = `${EXPRESS}
const fs = require('node:fs');
const http = require('node:http');
const api = process.env.API_URL;
const get = (path) => new Promise((done) => http.get(api + path, async (res) => done(JSON.parse(Buffer.concat(await res.toArray())))));
app.post('/quotes', async (req, res) => {
  const { rate } = await get('/rate');
  await fetch(api + '/log', { method: 'POST', headers: { authorization: process.env.API_KEY }, body: JSON.stringify({ rate, n: req.body.n }) });
  await fs.promises.mkdir('var', { recursive: true });
  fs.appendFileSync('var/quotes.txt', rate * req.body.n + '\\n');
  res.send(fs.readFileSync('quote.html', 'utf8').replace('%', rate * req.body.n));
});
app.get('/large', (req, res) => res.send('x'.repeat(70000)));
app.get('/pid', (req, res) => res.send(String(process.pid)));
${LISTEN}`;

test('HTTP clients, files and the environment; what is left out is named', async (t) => {
  const project = service(t, { 'server.js': RELAY, 'quote.html': '<b>%</b>' });
  const api = await partner(t, () => ({ rate: 3 }));
  const drive = async (send) => {
    for (const n of [2, 5]) await send('POST', '/quotes', { n }, { cookie: `other=${PASSWORD}` });
    await send('POST', '/quotes', { n: 7 }, { authorization: `Bearer ${PASSWORD}` });
    for (const path of ['/large', '/pid']) await send('GET', path);
  };
  const summary = await recordServer(t, project, drive, { env: { API_URL: api.url, API_KEY: PASSWORD } });
  api.stop();
  project.remove('var');
  assert.match(summary, /left out 1 request \(POST \/quotes\), since a secret/);
  assert.match(summary, /left out 1 request \(GET \/large\), since a body or an answer is larger than 64 KiB/);
  assert.match(summary, /left out 1 request \(GET \/pid\), since the sandbox gave another result/);
  assertSaved(project, '', 2);
  assertEdits(project, 'server.js', [
    ["+ '\\n'", "+ ' '", 'write-changed'],
    ["'var/quotes.txt'", "'/etc/quotes.txt'", 'no-saved-answer'],
    ['{ rate, n: req.body.n }', '{ rate }', 'write-changed'],
    ['{ rate, n: req.body.n }', '{ n: req.body.n, rate }'],
    ["await get('/rate')", "await (await fetch(api + '/rate')).json()"],
    ['env.API_KEY', 'env.API_KYE', 'no-saved-answer'],
  ]);
  assert.equal(rulesAfter(project, 'quote.html', '<b>', '<i>').length, 1);
  assert.ok(!project.has('var'));
});

test('a function that a script calls keeps its own answers', needing('initdb'), async (t) => {
  const files = {
    'stock.js': `const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL, allowExitOnIdle: true });
exports.double = async function double(n) { return (await pool.query('SELECT $1::int * 2 AS n', [n])).rows[0].n; };`,
    'price.js': 'exports.gross = function gross(net) { return net * process.env.VAT_FACTOR; };',
    'main.js':
      "Promise.all([1, 2].map((n) => require('./stock.js').double(n))).then(console.log); require('./price.js').gross(10);",
  };
  const [project, database] = [service(t, files, 'pg'), await postgres(t)];
  project.jinsta('record -- node main.js', 0, { env: { DATABASE_URL: database.url, VAT_FACTOR: '1.5' } });
  await database.stop();
  assert.deepEqual(project.report('check').results().sort(), ['15', 'resolves 2', 'resolves 4']);
  assertEdits(project, 'stock.js', [['* 2', '* 3', 'no-saved-answer']]);
});

test('a server that a script without an extension starts', async (t) => {
  const files = {
    'app.js': `${EXPRESS}\napp.get('/', (req, res) => res.json(app.get('title')));\nmodule.exports = app;`,
    'bin/www': `#!/usr/bin/env node\nconst app = require('../app.js');\napp.set('title', process.env.TITLE);\n${LISTEN}`,
  };
  const project = service(t, files);
  const options = { file: 'bin/www', env: { TITLE: 'Shop' } };
  assertSaved(project, await recordServer(t, project, (send) => send('GET', '/'), options), 1);
  assert.equal(rulesAfter(project, 'bin/www', "'title'", "'name'").length, 1);
});

test('child processes give what they gave, and never run again', (t) => {
  const project = service(t, {
    'shell.js': `const { execFile, execSync, spawn } = require('node:child_process');
exports.say = async (word) => (await require('node:util').promisify(execFile)('echo', [word])).stdout;
exports.mark = () => execSync('mkdir var && echo made', { encoding: 'utf8' });
exports.fail = () => new Promise((done) => {
  let text = '';
  const child = spawn('echo no; exit 3', { shell: true }).on('close', (code) => done([text, code]));
  child.stdout.on('data', (chunk) => (text += chunk));
});`,
    'main.js':
      "const shell = require('./shell.js'); shell.mark(); shell.say('hi').then(() => shell.fail()).then(console.log);",
  });
  const summary = project.jinsta('record -- node main.js');
  project.remove('var');
  assert.deepEqual(
    project.report('check').results().sort(),
    ['"made\\n"', 'resolves "hi\\n"', 'resolves ["no\\n",3]'],
    summary,
  );
  assertEdits(project, 'shell.js', [['mkdir var', 'mkdir -p var', 'write-changed']]);
  assert.ok(!project.has('var'));
});

test('an app that a test gets from a factory is set-up', (t) => {
  const project = service(t, {
    'app.js':
      "exports.createApp = function createApp() { return require('express')().get('/', (req, res) => res.json(7)); };",
    'app.test.js': `const server = require('./app.js').createApp().listen(0, '127.0.0.1', async () => {
  await (await fetch('http://127.0.0.1:' + server.address().port)).text();
  server.close().closeAllConnections();
});`,
  });
  assertSaved(project, project.jinsta('record -- node app.test.js'), 1);
  assertEdits(project, 'app.js', [[".get('/',", ".get('/health', () => {}).get('/',"]]);
  assert.equal(rulesAfter(project, 'app.js', '7', '8').length, 1);
});
