// What real services have besides a database: logins, uploads, loggers, TLS, and parts that can't be replayed.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { test } from 'node:test';
import { Project } from '../support/project.js';
import {
  assertEdits,
  assertSaved,
  needing,
  PASSWORD,
  postgres,
  recordServer,
  rulesAfter,
} from '../support/services.js';

const LISTEN = "listen(process.env.PORT, '127.0.0.1', () => console.log('listening'))";
const EXPRESS = "const express = require('express');\nconst app = express().use(express.json());";
const KEY = ['signing', 'Egret', 52].join('-');

function service(t, files, ...packages) {
  const project = new Project(t, { '.gitignore': 'node_modules\nvar/\n', ...files });
  project.link('express', ...packages);
  return project;
}

const ACCOUNTS = `${EXPRESS}
const [bcrypt, argon2, crypto] = [require('bcrypt'), require('argon2'), require('node:crypto')];
const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL });
const signature = (text) => crypto.createHmac('sha256', process.env.JWT_KEY).update(text).digest('base64url');
const encoded = (data) => Buffer.from(JSON.stringify(data)).toString('base64url');
const tokenFor = (name) => [encoded({ alg: 'HS256' }), encoded({ name, iat: Date.now() / 1000 })].join('.');
const userOf = async (name) => (await pool.query('SELECT * FROM users WHERE name = $1', [name])).rows[0];
app.post('/users', async ({ body }, res) => {
  const hashes = [await bcrypt.hash(body.password, 4), await argon2.hash(body.password, { memoryCost: 2048 })];
  await pool.query('INSERT INTO users VALUES ($1, $2, $3)', [body.name, ...hashes]);
  res.json({ id: crypto.randomBytes(16).toString('hex') });
});
app.post('/login', async ({ body }, res) => {
  const user = await userOf(body.name);
  bcrypt.compare(body.password, user.password, async (error, fits) => {
    if (!fits || !(await argon2.verify(user.other_password, body.password))) return res.sendStatus(401);
    const token = tokenFor(user.name);
    res.json({ token: token + '.' + signature(token) });
  });
});
app.get('/me', (req, res) => {
  const [, signed, mark] = /(\\S+)\\.(.*)/.exec(req.headers.authorization);
  res.sendStatus(signature(signed) === mark ? 200 : 403);
});
app.get('/users/:name', async (req, res) => {
  const { password, other_password, ...shown } = await userOf(req.params.name);
  res.json(shown);
});
pool.query('DROP TABLE IF EXISTS users; CREATE TABLE users (name varchar, password varchar, other_password varchar)').then(() => app.${LISTEN});`;

test(
  'logins: a hash that is only read is redacted, and --allow-secrets saves no more than results need',
  needing('initdb'),
  async (t) => {
    const [project, database] = [service(t, { 'server.js': ACCOUNTS }, 'pg', 'bcrypt', 'argon2'), await postgres(t)];
    const env = { DATABASE_URL: database.url, JWT_KEY: KEY };
    const drive = async (send) => {
      const user = { name: 'ann', password: 'Plover-77' };
      await send('POST', '/users', user);
      await send('POST', '/login', { ...user, password: 'Plover-78' });
      const { token } = JSON.parse((await send('POST', '/login', user)).text);
      await send('GET', '/me', undefined, { authorization: token });
      await send('GET', '/users/ann');
    };
    assert.match(
      await recordServer(t, project, drive, { env }),
      /left out 4 requests .*--allow-secrets.*the value of password/,
    );
    assert.doesNotMatch(project.read('calls.jin'), /Plover|\$2b\$|\$argon2|Heron|Egret/);
    project.checkWith('server.js', 'password, other_password, ...shown', 'other_password, ...shown', 1);

    project.remove('calls.jin');
    const summary = await recordServer(t, project, drive, { env, flags: ['--allow-secrets'] });
    await database.stop();
    assertSaved(project, summary, 5);
    assert.match(summary, /saved the real value of JWT_KEY, on/);
    assertEdits(project, 'server.js', [
      ['body.password, 4', 'body.name, 4', 'no-saved-answer'],
      ['await bcrypt.hash(', 'bcrypt.hashSync('],
    ]);
    project.checkWith('server.js', '!fits ||', 'fits ||', 1);
    project.checkWith('server.js', '=== mark', '!== mark', 1);
  },
);

test('a program that starts through a compiler, looks for its settings later, watches its health and logs to a descriptor', async (t) => {
  const project = service(
    t,
    {
      'server.js': "require('tsx/cjs');\nrequire('./main.ts');",
      'var/settings.json': JSON.stringify({ password: PASSWORD }),
      'node_modules/starter/index.js': `exports.start = async () => {
        await new Promise(setImmediate);
        if (!require('fs').existsSync('var/settings.json')) throw new Error('no settings');
      };`,
      'main.ts': `${EXPRESS}
const fs = require('node:fs');
const delay = require('node:perf_hooks').monitorEventLoopDelay();
app.post('/notes/:name', (req: any, res: any) => {
  fs.writeSync(1, 'a note\\n');
  if (process.memoryUsage().heapUsed > 1e12 || delay.max > 1e12) return res.sendStatus(503);
  const file = fs.createWriteStream('var/' + req.params.name).on('close', () => res.sendStatus(201));
  file.write('> ');
  file.end(req.body.text);
});
function prepare(target: any) { target.disable('etag'); }
prepare(app);
require('starter').start().then(() => app.${LISTEN});`,
    },
    'tsx',
  );
  for (const flags of [[], ['--allow-secrets']]) {
    const summary = await recordServer(t, project, (send) => send('POST', '/notes/a', { text: 'milk' }), { flags });
    assertSaved(project, summary, 1);
    assertEdits(project, 'main.ts', [["'> '", "'>> '", 'write-changed']]);
    project.remove('calls.jin');
  }
  project.replace('main.ts', '.then(() =>', ".then(() => process.pid === 1 ? Promise.reject(new Error('no luck')) :");
  assert.match(await recordServer(t, project, (send) => send('GET', '/')), /Starting server\.js failed: no luck/);
});

test('each request has the time of one call', async (t) => {
  const code = `${EXPRESS}
app.get('/:salt', (req, res) => res.send(require('node:crypto').pbkdf2Sync('a', req.params.salt, 200000, 8, 'sha512').toString('hex')));
app.${LISTEN};`;
  const project = service(t, { 'server.js': code, 'jinsta.json': '{"timeout":1000}' });
  const drive = (send) => Promise.all([...'abcdefghijklmn'].map((salt) => send('GET', `/${salt}`)));
  assertSaved(project, await recordServer(t, project, drive), 14);
});

test('an HTTPS server, and the HTTPS client', needing('openssl'), async (t) => {
  const code = `${EXPRESS}
const [fs, https] = [require('node:fs'), require('node:https')];
const tls = { key: fs.readFileSync('var/key.pem'), cert: fs.readFileSync('var/cert.pem') };
app.get('/rate', (req, res) => {
  https.get(process.env.API_URL + '/rate', { ca: tls.cert }, (answer) => answer.on('data', (rate) => res.json([req.protocol, rate * 2])));
});
https.createServer(tls, app).${LISTEN};`;
  const project = service(t, { 'server.js': code, 'var/.keep': '' });
  const words =
    'req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', words.split(' '), { cwd: project.path('var'), stdio: 'ignore' });
  const [key, cert] = ['key', 'cert'].map((name) => project.read(`var/${name}.pem`));
  const api = https.createServer({ key, cert }, (_, response) => response.end('21')).listen(0, '127.0.0.1');
  t.after(() => api.close());
  await once(api, 'listening');
  const drive = async (_, port) => {
    const [response] = await once(https.get(`https://127.0.0.1:${port}/rate`, { ca: cert }), 'response');
    assert.equal(`${await response.toArray()}`, '["https",42]');
  };
  const summary = await recordServer(t, project, drive, {
    env: { API_URL: `https://127.0.0.1:${api.address().port}` },
  });
  project.remove('var');
  assertSaved(project, summary, 1);
  assert.doesNotMatch(project.read('calls.jin'), /BEGIN/);
  assertEdits(project, 'server.js', [["+ '/rate'", "+ '/rates'", 'no-saved-answer']]);
});

test("a child process's folder and variables are a part of its question", async (t) => {
  const code = `${EXPRESS}
const { execFileSync } = require('node:child_process');
app.get('/', (req, res) => res.send(execFileSync('echo', ['done'], { cwd: 'a', env: { ...process.env, MODE: 'dry' } })));
app.${LISTEN};`;
  const project = service(t, { 'server.js': code, 'a/.keep': '' });
  assertSaved(project, await recordServer(t, project, (send) => send('GET', '/')), 1);
  assertEdits(project, 'server.js', [
    ["cwd: 'a'", "cwd: '.'", 'write-changed'],
    ["'dry'", "'wet'", 'write-changed'],
    ["cwd: 'a'", "cwd: __dirname + '/a/'"],
  ]);
});

test('what is not recorded is named', needing('initdb'), async (t) => {
  const code = `${EXPRESS}
const client = new (require('pg').Client)(process.env.DATABASE_URL);
app.get('/cursor', (req, res) => client.query({
  submit: (connection) => connection.query('SELECT 1'),
  handleRowDescription() {}, handleDataRow() {}, handleCommandComplete() {},
  handleReadyForQuery: () => res.end(),
}));
app.get('/events', (req, res) => res.type('text/event-stream').write('data: 1\\n\\n'));
app.get('/descriptor', (req, res) => res.json(require('node:fs').openSync('var/log', 'w') > 0));
app.get('/socket', (req, res) => require('node:net').connect(process.env.PORT, '127.0.0.1').on('connect', () => res.end()).unref());
app.get('/fine', (req, res) => res.end());
require('node:http2').createServer().listen(0, '127.0.0.1');
client.connect().then(() => client.query('LISTEN news')).then(() => app.${LISTEN}.on('upgrade', (req, socket) => socket.destroy()));`;
  const [project, database] = [service(t, { 'server.js': code, 'var/.keep': '' }, 'pg'), await postgres(t)];
  const drive = async (send, port) => {
    for (const path of ['/fine', '/descriptor', '/socket', '/cursor']) await send('GET', path);
    const get = (path, headers) => http.get({ host: '127.0.0.1', port, path, headers });
    const events = get('/events').on('error', () => {});
    (await once(events, 'response'))[0].destroy();
    await once(get('/', { connection: 'upgrade', upgrade: 'websocket' }), 'error');
  };
  const summary = await recordServer(t, project, drive, { env: { DATABASE_URL: database.url } });
  for (const words of [
    /HTTP\/2 server were not/,
    /WebSocket was not/,
    /server-sent events/,
    /subscription were not/,
    /\(GET \/cursor\), since a cursor/,
    /\(GET \/descriptor\), since fs\.openSync/,
    /\(GET \/socket\), since it uses a client that jinsta doesn't know/,
  ])
    assert.match(summary, words);
  assert.equal(project.check().calls.length, 1);
});

// On Node 20, which has none, `.ci/run` names a newer Node for the recorded service.
const nodeWithSqlite = [process.execPath, process.env.JINSTA_TEST_NEWER_NODE].find(
  (node) => node && spawnSync(node, ['-e', "require('node:sqlite')"]).status === 0,
);
const SQLITES = {
  'node:sqlite': {
    open: "import { DatabaseSync } from 'node:sqlite';\nconst db = new DatabaseSync(':memory:');",
    node: nodeWithSqlite,
    skip: !nodeWithSqlite && !process.env.JINSTA_TEST_SERVERS && 'this Node has no node:sqlite',
  },
  libsql: { open: "import Database from 'libsql';\nconst db = new Database(':memory:');" },
};

for (const [name, { open, node, skip }] of Object.entries(SQLITES))
  test(`${name}: rows, errors and transactions`, { skip }, async (t) => {
    const code = `import express from 'express';
${open}
db.exec('CREATE TABLE notes (id INTEGER PRIMARY KEY, text TEXT UNIQUE)');
const app = express();
app.post('/:text', (req, res) => {
  db.exec('BEGIN');
  try {
    const insert = db.prepare('INSERT INTO notes (text) VALUES (:text)');
    // libSQL's client tells in this way that a statement gives no rows.
    try { insert.raw(true); } catch {}
    res.json(insert.run({ text: req.params.text }).lastInsertRowid);
    db.exec('COMMIT');
  } catch (error) {
    db.exec('ROLLBACK');
    res.json([error.code, error.message]);
  }
});
app.get('/', (req, res) => res.json([...db.prepare('SELECT * FROM notes WHERE id > ?').iterate(0)]));
app.${LISTEN};`;
    const project = service(t, { 'server.mjs': code }, 'libsql');
    const drive = async (send) => {
      for (const text of ['milk', 'milk']) await send('POST', `/${text}`);
      await send('GET', '/');
    };
    assertSaved(project, await recordServer(t, project, drive, { file: 'server.mjs', node }), 3);
    assertEdits(project, 'server.mjs', [
      ["db.exec('COMMIT');", '', 'write-lost'],
      ['iterate(0)', 'iterate(1)', 'no-saved-answer'],
      ['iterate(0)', 'all(0)'],
    ]);
  });

test('writes that change places fail', async (t) => {
  const [first, second] = ['a', 'b'].map((name) => `db.exec('CREATE TABLE ${name} (id INT)');`);
  const code = `${EXPRESS}\nconst db = new (require('libsql'))(':memory:');
app.post('/', (req, res) => { ${first} ${second} res.end(); });\napp.${LISTEN};`;
  const project = service(t, { 'server.js': code }, 'libsql');
  assertSaved(project, await recordServer(t, project, (send) => send('POST', '/')), 1);
  assert.deepEqual(rulesAfter(project, 'server.js', `${first} ${second}`, `${second} ${first}`), ['write-order']);
});

test('a program that turns to another .env file fails', async (t) => {
  const code = `${EXPRESS}
const fs = require('node:fs');
if (fs.existsSync('.env')) process.env.GREETING = fs.readFileSync('.env', 'utf8').split('=')[1];
app.get('/', (req, res) => res.send(process.env.GREETING));\napp.${LISTEN};`;
  const project = service(t, { 'server.js': code, '.env': 'GREETING=hello' });
  assertSaved(project, await recordServer(t, project, (send) => send('GET', '/')), 1);
  project.replace('server.js', "existsSync('.env')", "existsSync('.env.test')");
  assert.match(project.jinsta('check', 1), /file \.env\.test/);
});
