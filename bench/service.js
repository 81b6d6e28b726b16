// Times `check` of a recorded service beside the same requests as Vitest and supertest tests against real SQLite.
//   node bench/service.js [resources]
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { installed, JINSTA, Project, peakOf, timeCheck, timeEdits } from './workload.js';

const packages = installed('jinsta-service', ['express@5', 'libsql@0.5', 'vitest@4', 'supertest@7']);
const names = Array.from(
  { length: Number(process.argv[2] ?? 20) },
  (_, i) => `stock${String.fromCharCode(97 + (i % 26)).repeat(1 + i / 26)}`,
);

/** Any `fee` but 0 changes what an order writes and answers. */
const routes = (name, fee) => `import { Router } from 'express';
import { db } from './db.js';
db.exec('CREATE TABLE ${name} (sku TEXT PRIMARY KEY, cents INT, count INT); CREATE TABLE ${name}_orders (id INTEGER PRIMARY KEY, cents INT)');
const itemOf = (sku) => db.prepare('SELECT cents, count FROM ${name} WHERE sku = ?').all(sku)[0];
const order = db.transaction((sku, count, cents) => {
  db.prepare('UPDATE ${name} SET count = count - ? WHERE sku = ?').run(count, sku);
  return db.prepare('INSERT INTO ${name}_orders (cents) VALUES (?)').run(cents).lastInsertRowid;
});
export default Router()
  .get('/', (_, res) => res.json(db.prepare('SELECT * FROM ${name} ORDER BY sku').all()))
  .get('/:sku', (req, res) => res.json(itemOf(req.params.sku) ?? null))
  .post('/', ({ body }, res) => {
    db.prepare('INSERT INTO ${name} VALUES (?, ?, ?)').run(body.sku, body.cents, body.count);
    res.status(201).json(body);
  })
  .post('/orders', ({ body: { sku, count } }, res) => {
    const item = itemOf(sku);
    if (!item) return res.status(404).json({ error: 'no such item' });
    if (item.count < count) return res.status(409).json({ error: 'sold out' });
    const cents = Math.round(item.cents * count * (count >= 10 ? 0.9 : 1)) + ${fee};
    res.status(201).json({ id: order(sku, count, cents), cents });
  });\n`;

const requestsTo = (name) => [
  [`/${name}`, { sku: 'pen', cents: 150, count: 12 }],
  [`/${name}`, { sku: 'ink', cents: 400, count: 3 }],
  [`/${name}/orders`, { sku: 'pen', count: 10 }],
  [`/${name}/orders`, { sku: 'ink', count: 2 }],
  [`/${name}/orders`, { sku: 'pen', count: 3 }],
  [`/${name}/orders`, { sku: 'cap', count: 1 }],
  [`/${name}/pen`],
  [`/${name}/ink`],
  [`/${name}/cap`],
  [`/${name}`],
];

const SOURCES = {
  // In memory, which is the quickest that a test's database can be.
  'src/db.js': `import Database from 'libsql';
export const db = new Database(':memory:');\n`,
  'src/app.js': `import express from 'express';
${names.map((name) => `import ${name} from './${name}.js';`).join('\n')}
export const app = express().use(express.json());
${names.map((name) => `app.use('/${name}', ${name});`).join('\n')}\n`,
  ...Object.fromEntries(names.map((name) => [`src/${name}.js`, routes(name, 0)])),
  'package.json': '{"type":"module"}',
};

const USE = `import { app } from './src/app.js';
const server = app.listen(0, '127.0.0.1', async () => {
  for (const [path, data] of ${JSON.stringify(names.flatMap(requestsTo))}) {
    const init = data && { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(data) };
    await (await fetch('http://127.0.0.1:' + server.address().port + path, init)).text();
  }
  server.close().closeAllConnections();
});\n`;

// One file and one server for all tests is the quickest way to write them.
const TESTS = `import request from 'supertest';
import { afterAll, expect, test } from 'vitest';
import { app } from './src/app.js';
const server = app.listen(0, '127.0.0.1');
await new Promise((done) => server.on('listening', done));
afterAll(() => void server.close());
for (const [i, [path, data]] of ${JSON.stringify(names.flatMap(requestsTo))}.entries())
  test(i + path, async () => {
    const { status, body } = await (data ? request(server).post(path).send(data) : request(server).get(path));
    expect({ status, body }).toMatchSnapshot();
  });\n`;

const vitest = [process.execPath, join(packages, 'vitest/vitest.mjs'), '--pool=threads'];
const TOOLS = {
  jinsta: {
    files: { 'use.js': USE, 'jinsta.json': '{"recordBytes":4000000}' },
    save: [...JINSTA, 'record', 'src', '--', process.execPath, 'use.js'],
    check: [...JINSTA, 'check'],
    watch: [...JINSTA, 'watch'],
    verdict: /Errors\[[1-9]/,
  },
  vitest: {
    files: { 'app.test.js': TESTS },
    save: [...vitest, 'run'],
    check: [...vitest, 'run'],
    watch: [...vitest, 'watch'],
    verdict: /Tests +[1-9] failed/,
  },
};

/** Both must run every request, or their times say nothing. */
function expectAllSaved(project) {
  const saved = readFileSync(join(project.root, 'calls.jin'), 'utf8').split('/$request"').length - 1;
  const sent = names.flatMap(requestsTo).length;
  if (saved !== sent) throw new Error(`jinsta saved ${saved} of ${sent} requests`);
}

async function measure(tool) {
  const project = new Project();
  symlinkSync(packages, join(project.root, 'node_modules'));
  for (const entry of Object.entries({ ...SOURCES, ...tool.files })) project.write(...entry);
  const save = project.time(tool.save);
  if (tool === TOOLS.jinsta) expectAllSaved(project);
  project.commit();
  const row = { save, check: timeCheck(project, tool.check) };
  const watching = project.start(tool.watch);
  const edit = (fee) => project.write(`src/${names[0]}.js`, routes(names[0], fee));
  row.watchMiB = await peakOf(watching, async () => {
    await watching.quiet(1500 + row.check);
    row.watch = await timeEdits(watching, tool.verdict, edit, 1500);
  });
  await project.end();
  return Object.fromEntries(Object.entries(row).map(([key, value]) => [key, Math.round(value)]));
}

const [own, peer] = [await measure(TOOLS.jinsta), await measure(TOOLS.vitest)];
const ratio = (key) => Number((own[key] / peer[key]).toFixed(2));
console.log(
  `Node ${process.versions.node}; ${names.length * 10} requests; medians in milliseconds; a ratio is jinsta's time over the peer's`,
);
console.table({ jinsta: own, vitest: { ...peer, 'check ratio': ratio('check'), 'watch ratio': ratio('watch') } });
