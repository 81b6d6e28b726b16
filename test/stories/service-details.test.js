// What real applications heed or show besides a request's path and body.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Project } from '../support/project.js';
import { assertEdits, assertSaved, PASSWORD, recordServer } from '../support/services.js';

function service(t, routes) {
  const project = new Project(t, {
    'server.js': `const app = require('express')();
${routes}
app.listen(process.env.PORT, '127.0.0.1', () => console.log('listening'));`,
  });
  project.link('express');
  return project;
}

const getting =
  (...paths) =>
  async (send) => {
    for (const path of paths) await send('GET', path, undefined, { 'user-agent': 'a crawler' });
  };
const codeOf = (project) =>
  project
    .read('calls.jin')
    .match(/"code":\[.*?"}"\]/)[0]
    .split('await ');

test('a request keeps its host and its user agent only where the answer depends on them', async (t) => {
  const project = service(
    t,
    `app.get('/tenant', (req, res) => res.json(req.hostname === '127.0.0.1' ? 'ours' : 'theirs'));
    app.get('/plain', (req, res) => res.json(1));`,
  );
  assertSaved(project, await recordServer(t, project, getting('/tenant', '/plain')), 2);
  const [, tenant, plain] = codeOf(project);
  assert.match(tenant, /host/);
  assert.doesNotMatch(tenant + plain, /crawler/);
  assert.doesNotMatch(plain, /host/);
  assertEdits(project, 'server.js', [["=== '127", "!== '127", 'result-differs']]);
  assert.match(await recordServer(t, project, getting('/plain')), /saved (0|none)/);

  const other = service(t, "app.get('/bot', (req, res) => res.json(/crawler/.test(req.get('user-agent'))));");
  assertSaved(other, await recordServer(t, other, getting('/bot')), 1);
});

test("a program gets its command line's arguments again, unless they hold a secret", async (t) => {
  const routes = "app.get('/', (req, res) => res.json(process.argv.includes('--production')));";
  const project = service(t, routes);
  assertSaved(project, await recordServer(t, project, getting('/'), { args: ['--production'] }), 1);
  assertEdits(project, 'server.js', [['--production', '--live', 'result-differs']]);

  const other = service(t, routes);
  const args = ['--db-password', PASSWORD];
  assertSaved(other, await recordServer(t, other, getting('/'), { args, flags: ['--allow-secrets'] }), 1);
});

test('an error page is saved without the frames of its stack, which any edit moves', async (t) => {
  const project = service(
    t,
    `app.get('/html', () => { throw new RangeError('Too many'); });
    app.get('/json', async (req, res) => res.status(400).json({ stack: new Error('No such pet').stack, opens: 'daily\\n  at 10:30:00' }));`,
  );
  assertSaved(project, await recordServer(t, project, getting('/html', '/json')), 2);
  assertEdits(project, 'server.js', [
    ["app.get('/html'", "\n\n  app.use((req, res, next) => next());\napp.get('/html'"],
    ['Too many', 'Too much', 'result-differs'],
    ['10:30', '10:45', 'result-differs'],
    ['such pet', 'such cat', 'result-differs'],
  ]);
});

test('a host name that the program looks up is a question', async (t) => {
  const project = service(
    t,
    `const dns = require('node:dns');
    const lookup = require('node:util').promisify(dns.lookup);
    app.get('/a', async (req, res) => res.json([await lookup('127.0.0.2'), await dns.promises.lookup('::1', { all: true })]));
    app.get('/b', (req, res) => dns.lookup('127.0.0.3', 4, (...given) => res.json(given)));`,
  );
  assertSaved(project, await recordServer(t, project, getting('/a', '/b')), 2);
  assertEdits(project, 'server.js', [
    ['127.0.0.3', '127.0.0.4', 'no-saved-answer'],
    ['await lookup(', "await require('node:dns/promises').lookup("],
  ]);
});

test('only the requests that show their random numbers keep them', async (t) => {
  const project = service(
    t,
    `app.get('/unused', (req, res) => res.json(Array.from({ length: 50 }, Math.random).length));
    app.get('/dice', (req, res) => res.json([Math.random(), require('node:crypto').pseudoRandomBytes(4)]));`,
  );
  assertSaved(project, await recordServer(t, project, getting('/unused', '/dice')), 2);
  assert.equal(project.read('calls.jin').match(/random number/g).length, 1);
});

test('a request that runs out of time in the sandbox costs the others nothing', async (t) => {
  const project = service(
    t,
    `app.get('/spin', (req, res) => setImmediate(() => { while (process.pid === 1); res.end(); }));
    app.get('/:word', (req, res) => res.json(req.params.word));`,
  );
  project.write({ 'jinsta.json': '{ "timeout": 300 }' });
  const summary = await recordServer(t, project, getting('/before', '/spin', '/after'));
  assert.match(summary, /left out 1 request \(GET \/spin\)/);
  assert.equal(project.report('check').calls.filter(({ name }) => name === '$request').length, 2);
});

test("a service reads an installed package's files as they are, and its variables from a file", async (t) => {
  const project = service(
    t,
    `process.loadEnvFile('.env');
    app.get('/greeting', (req, res) => res.json(process.env.GREETING));
    app.get('/:name', (req, res) => res.send(require('node:fs').readFileSync('node_modules/' + req.params.name + '/a.css', 'utf8')));`,
  );
  project.write({ '.env': 'GREETING=hello', 'node_modules/theme/a.css': 'p {}', 'node_modules/.cache/a.css': 'b {}' });
  const summary = await recordServer(t, project, getting('/greeting', '/theme', '/.cache'));
  assert.match(summary, /left out 1 request \(GET \/\.cache\)/);
  project.check();
  assertEdits(project, 'node_modules/theme/a.css', [['p', 'q', 'result-differs']]);
  assertEdits(project, 'server.js', [
    ["'.env'", "'.env.test'", 'no-saved-answer'],
    ["process.loadEnvFile('.env');", '', 'write-lost'],
    ["process.loadEnvFile('.env')", "require('node:fs').existsSync('./.env')"],
    ["'.env'", "__dirname + '/config/../.env'"],
  ]);
});

test('the hashes of bcryptjs and of @node-rs/argon2 are answers', async (t) => {
  const project = service(
    t,
    `const [bcrypt, argon2] = [require('bcryptjs'), require('@node-rs/argon2')];
    app.get('/:word', async ({ params: { word } }, res) => {
      const hashes = [await bcrypt.hash(word, 4), await argon2.hash(word, { memoryCost: 1024 })];
      res.json([bcrypt.compareSync('pen', hashes[0]), await argon2.verify(hashes[1], 'ink'), await bcrypt.compare(word, hashes[0])]);
    });`,
  );
  project.link('@node-rs', 'bcryptjs');
  assertSaved(project, await recordServer(t, project, getting('/pen'), { flags: ['--allow-secrets'] }), 1);
  assert.match(project.read('calls.jin'), /\[true,false,true]/);
  assertEdits(project, 'server.js', [
    ['compare(word', "compare('ink'", 'no-saved-answer'],
    ['word, 4', 'word, 5', 'no-saved-answer'],
    ['bcrypt.compareSync', 'await bcrypt.compare'],
  ]);
});
