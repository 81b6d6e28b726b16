// `mongodb`, from version 6.4. Documents are kept as Extended JSON, and the driver reads them from BSON in a replay too.

import type { Question } from './exchange.js';
import { type Driver, type Loaded, type Seam, wrap } from './seam.js';

/** What the driver says to find and greet a server. It is never recorded, since it may hold a password. */
const GREETING = /^(hello|ismaster|saslStart|saslContinue|authenticate|ping|endSessions|killCursors)$/i;
const READS = /^(find|getMore|aggregate|count|distinct|explain|list\w+|buildInfo|\w+Stats)$/;
/** These tell of the session, the connection or the cluster, and differ each time. */
const INCIDENTAL = ['lsid', 'txnNumber', 'maxTimeMS', '$db', '$clusterTime', '$readPreference', 'operationTime'];
const SERVER = {
  ok: 1,
  ismaster: true,
  isWritablePrimary: true,
  minWireVersion: 0,
  maxWireVersion: 21,
  maxBsonObjectSize: 16 * 2 ** 20,
  maxMessageSizeBytes: 48_000_000,
  maxWriteBatchSize: 100_000,
  logicalSessionTimeoutMinutes: 30,
};

/** Numbers and dates are written plainly wherever that reads back as the same type. */
function plainer(_: string, value: Driver): unknown {
  if (value?.$numberInt) return Number(value.$numberInt);
  const double = Number(value?.$numberDouble);
  if (Number.isFinite(double) && !Number.isInteger(double)) return double;
  return value?.$date?.$numberLong ? { $date: new Date(Number(value.$date.$numberLong)).toJSON() } : value;
}

function dataOf(BSON: Driver, bytes: Uint8Array): Driver {
  const document = BSON.deserialize(bytes, { promoteValues: false, bsonRegExp: true });
  for (const key of INCIDENTAL) delete document[key];
  return JSON.parse(BSON.EJSON.stringify(document, { relaxed: false }), plainer);
}

function questionOf(BSON: Driver, message: Driver): Question | undefined {
  const command = message.command ?? message.query;
  const [name = ''] = Object.keys(command);
  if (GREETING.test(name)) return undefined;
  const bytes = BSON.serialize(command, { ignoreUndefined: message.ignoreUndefined });
  // The keys of a question may change places, but the order of a sort or an index matters.
  const ordered = (key: string, value: Driver): unknown =>
    /^(\$?sort|key)$/.test(key) && value?.constructor === Object ? Object.entries(value) : value;
  const text = JSON.stringify(dataOf(BSON, bytes), ordered);
  const isRead = READS.test(name) && !/"\$(out|merge)":/.test(text);
  return { ask: `mongodb ${name}`, args: JSON.parse(text), ...(!isRead && { is: 'write' }) };
}

const connectionOf = (module: Loaded): Driver => module.require('./cmap/connection').Connection.prototype;

export const mongo: Seam = {
  watch(module, { asker, quietly }) {
    const { BSON } = module.exports;
    wrap(connectionOf(module), 'sendWire', (_, [message], call) => {
      const replies = call();
      quietly(() => {
        const question = questionOf(BSON, message);
        const answer = question && asker().note(question);
        if (answer)
          wrap(replies, 'next', async (_, __, next) => {
            const reply = await next();
            quietly(() => answer(dataOf(BSON, reply.value.toBytes())));
            return reply;
          });
      });
      return replies;
    });
  },

  replay(module, { ask, soon, socket }) {
    const { BSON, MongoClient } = module.exports;
    const { MongoDBResponse } = module.require('./cmap/wire_protocol/responses');
    const isDrivers = (): boolean => /mongodb.lib.cmap/.test(`${new Error().stack}`);
    for (const [name, key] of [
      ['net', 'createConnection'],
      ['tls', 'connect'],
    ] as const)
      wrap(module.require(name), key, (_, __, call) => (isDrivers() ? socket() : call()));
    wrap(MongoClient.prototype, 'connect', (client, _, call) => {
      client.options.credentials = undefined;
      return call();
    });
    connectionOf(module).sendWire = async function* (message: Driver, _: unknown, type = MongoDBResponse) {
      const question = questionOf(BSON, message);
      const answer = question ? BSON.EJSON.deserialize(ask(question), { relaxed: false }) : SERVER;
      await new Promise<void>(soon);
      yield type.make(BSON.serialize(answer));
    };
  },
};
