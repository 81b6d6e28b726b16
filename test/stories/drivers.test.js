import { test } from 'node:test';
import { Project } from '../support/project.js';
import { assertEdits, assertSaved, mariadb, mongodb, needing, recordServer, redis } from '../support/services.js';

/** `code` declares `start`, `add` and `find`. An error is a response too. */
const serverWith = (code) => `const url = process.env.DATABASE_URL;
${code}
const server = require('node:http').createServer(async (req, res) => {
  const result = await (req.method === 'POST' ? add : find)(req.url.slice(1)).catch((error) => [error.name, error.code, error.message]);
  res.end(JSON.stringify(result ?? null));
});
start().then(() => server.listen(process.env.PORT, '127.0.0.1', () => console.log('listening')));`;

const mongoDriver = (alias, options = '{}') => ({
  needs: ['mongod', mongodb],
  alias,
  code: `const { MongoClient, Decimal128, Long } = require('mongodb');
const client = new MongoClient(url, ${options});
const pets = () => client.db().collection('pets');
const start = () => client.connect().then(() => pets().createIndex({ name: 1 }, { unique: true }));
const find = (name) => pets().find({ name: RegExp(name) }).sort({ born: 1, name: 1 }).toArray();
const more = { photo: Buffer.from('png'), price: Decimal128.fromString('9.90'), fleas: Long.fromNumber(2 ** 40) };
const add = async (name) => (await pets().insertOne({ name, born: new Date(), kg: 2.5, ...more })).insertedId;`,
  edits: [
    ['kg: 2.5', 'kg: 3', 'write-changed'],
    ["'9.90'", "'9.9'", 'write-changed'],
    ['{ born: 1, name: 1 }', '{ name: 1, born: 1 }', 'no-saved-answer'],
    ['{ name, born: new Date(), kg: 2.5,', '{ kg: 2.5, born: new Date(), name,'],
  ],
});

const DRIVERS = {
  mysql2: {
    needs: ['mariadbd', mariadb],
    code: `const pool = require('mysql2/promise').createPool({ uri: url, connectionLimit: 1 });
const start = () => pool.query('CREATE TABLE pets (id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(9) UNIQUE, born DATETIME)');
const find = async (name) => (await pool.query('SELECT * FROM pets WHERE name = ?', [name]))[0];
async function add(name) {
  const connection = await pool.getConnection();
  try {
    await connection.beginTransaction();
    const [{ insertId }] = await connection.execute('INSERT INTO pets (name, born) VALUES (?, ?)', [name, new Date()]);
    await connection.commit();
    return insertId;
  } finally {
    connection.release();
  }
}`,
    edits: [
      ['await connection.commit();', '', 'write-lost'],
      ['connectionLimit: 1', 'dateStrings: true', 'problem', 'write-changed'],
      ['connectionLimit: 1', 'connectionLimit: 5'],
    ],
  },
  'mysql2, with a typeCast function': {
    needs: ['mariadbd', mariadb],
    code: `const typeCast = (field, next) => (field.type === 'TINY' ? field.string() === '1' : next());
const pool = require('mysql2/promise').createPool({ uri: url, typeCast, multipleStatements: true });
const start = () => pool.query('CREATE TABLE pets (name VARCHAR(9) UNIQUE, tame TINYINT, photo BLOB, born DATETIME, kg INT)');
const find = async (name) => [
  (await pool.query('SELECT * FROM pets WHERE name = ?; SELECT REPEAT(?, 99) AS calls', [name, name]))[0],
  (await pool.execute('SELECT name, born, kg FROM pets WHERE name = ?', [name]))[0],
];
const add = async (name) => (await pool.query("INSERT INTO pets VALUES (?, 1, X'00ff', NOW(), NULL)", [name]))[0].affectedRows;`,
    edits: [
      ["=== '1'", "=== '0'", 'result-differs'],
      ["=== '1'", '> 0'],
    ],
  },
  mysql: {
    needs: ['mariadbd', mariadb],
    code: `const pool = require('mysql').createPool(url + '?connectionLimit=1');
const query = require('node:util').promisify(pool.query).bind(pool);
const start = () => query('CREATE TABLE pets (id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(9) UNIQUE, born DATETIME)');
const find = (name) => query('SELECT * FROM pets WHERE name = ?', [name]);
const add = async (name) => (await query('INSERT INTO pets (name, born) VALUES (?, ?)', [name, new Date()])).insertId;`,
    edits: [
      ['[name, new Date()]', '[name, null]', 'write-changed'],
      ['connectionLimit=1', 'dateStrings=true', 'problem', 'write-changed'],
    ],
  },
  ioredis: {
    needs: ['redis-server', redis],
    code: `const redis = new (require('ioredis'))(url);
const start = () => redis.set('rex', 'no hash');
const find = async (name) => [await redis.hgetall(name), await redis.getBuffer('count')];
const add = (name) => redis.multi().hset(name, 'legs', 4).incr('count').exec();`,
    edits: [
      ["'legs', 4", "'legs', 3", 'write-changed'],
      ["await redis.getBuffer('count')", "(await redis.pipeline().getBuffer('count').exec())[0][1]"],
    ],
  },
  redis: {
    needs: ['redis-server', redis],
    code: `const redis = require('redis').createClient({ url });
const start = async () => (await redis.connect()).set('rex', 'no hash');
const find = async (name) => [await redis.hGetAll(name), await redis.get('count')];
const add = (name) => redis.multi().hSet(name, 'legs', 4).incr('count').exec();`,
    edits: [["'legs', 4", "'legs', 3", 'write-changed']],
  },
  mongodb: mongoDriver(),
  'mongodb, version 5': mongoDriver('mongodb-5'),
  'mongodb, version 3': mongoDriver('mongodb-3', '{ useUnifiedTopology: true, poolSize: 1 }'),
  'mongodb, version 3 with its older topology': mongoDriver('mongodb-3'),
};

for (const [name, { needs, alias, code, edits }] of Object.entries(DRIVERS)) {
  const [program, start] = needs;
  test(
    `${name}: a service replays without its server, errors and overlapping requests included`,
    needing(program),
    async (t) => {
      const [project, database] = [new Project(t, { 'server.js': serverWith(code) }), await start(t)];
      const [driver] = name.split(',');
      if (alias) project.installAs(driver, alias);
      else project.link(driver);
      const drive = async (send) => {
        for (const pet of ['tom', 'tom']) await send('POST', `/${pet}`);
        await Promise.all(['tom', 'rex', 'kit'].map((pet) => send('GET', `/${pet}`)));
      };
      const summary = await recordServer(t, project, drive, { env: { DATABASE_URL: database.url } });
      await database.stop();
      assertSaved(project, summary, 5);
      assertEdits(project, 'server.js', edits);
    },
  );
}
