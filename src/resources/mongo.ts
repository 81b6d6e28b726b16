// `mongodb`, from version 3.7. In a replay it talks to a socket that answers as a server does.

import type { Question } from './exchange.js';
import { type Documents, documentsBy } from './mongo-documents.js';
import { commandIn, documentIn, firstMessage, replyTo } from './mongo-wire.js';
import { type Answerer, type Driver, type Loaded, type Seam, type Witness, wrap } from './seam.js';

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

function dataOf(documents: Documents, bytes: Uint8Array): Driver {
  const document = documents.read(bytes);
  for (const key of INCIDENTAL) delete document[key];
  return document;
}

function questionOf(documents: Documents, message: Buffer): Question | undefined {
  const sent = commandIn(message);
  const command = sent && dataOf(documents, sent.document);
  const [name = ''] = Object.keys(command ?? {});
  if (!sent || GREETING.test(name)) return undefined;
  for (const [field, list] of sent.sequences) command[field] = list.map(documents.read);
  // A question's keys are compared in any order. That of a sort or an index matters, so those become lists of entries.
  const ordered = (key: string, value: Driver): unknown =>
    /^(\$?sort|key)$/.test(key) && value?.constructor === Object ? Object.entries(value) : value;
  const text = JSON.stringify(command, ordered);
  const isRead = READS.test(name) && !/"\$(out|merge)":/.test(text);
  return { ask: `mongodb ${name}`, args: JSON.parse(text), ...(!isRead && { is: 'write' }) };
}

/** Version 3 has its entry above lib/, and most of its parts in lib/core/. */
const isVersion3 = ({ exports }: Loaded): boolean => typeof exports === 'function';

function partOf(module: Loaded, path: string, inVersion3 = path): Driver {
  return module.require(isVersion3(module) ? `./lib/${inVersion3}` : `./${path}`);
}

/** Writes a command down, unless it is a greeting. Gives the way to add the bytes of its answer. */
type Note = (command: Driver) => ((answer: Uint8Array) => void) | undefined;

function watchPromises(connection: Driver, note: Note, { quietly }: Witness): void {
  wrap(connection, 'sendWire', (_, [command], call) => {
    const replies = call();
    quietly(() => {
      const answer = note(command);
      if (answer)
        wrap(replies, 'next', async (_, __, next) => {
          const reply = await next();
          quietly(() => answer(reply.value.toBytes()));
          return reply;
        });
    });
    return replies;
  });
}

/** Before version 6.4, what follows a reply runs in a socket's callback, which knows of no request. */
function watchCallbacks(module: Loaded, note: Note, { asker, quietly }: Witness): void {
  const waiting = new Map<number, ReturnType<Note>>();
  const send = (command: Driver): void => quietly(() => waiting.set(command.requestId, note(command)));
  const hearReplies = (emitter: Driver): void =>
    wrap(emitter, 'emit', (_, [event, reply], call) => {
      if (event !== 'message') return call();
      quietly(() => waiting.get(reply.responseTo)?.(documentIn(reply.data)));
      waiting.delete(reply.responseTo);
      return call();
    });
  const bindCallback = (holder: Driver, method: string): void =>
    wrap(holder, method, (_, args, call) => call([...args.slice(0, -1), asker().bind(args.at(-1))]));

  const streams = partOf(module, 'cmap/message_stream');
  const { prototype: stream } = streams.MessageStream ?? streams;
  wrap(stream, 'writeCommand', (_, [command, operation], call) => {
    send(command);
    operation.cb = asker().bind(operation.cb);
    return call();
  });
  hearReplies(stream);
  bindCallback(partOf(module, 'cmap/connection_pool').ConnectionPool.prototype, 'checkOut');
  bindCallback(partOf(module, 'sdam/topology', 'core/sdam/topology').Topology.prototype, 'selectServer');
  if (!isVersion3(module)) return;
  // Without `useUnifiedTopology` it has connections of another kind.
  const { prototype: pool } = partOf(module, 'core/connection/pool');
  wrap(pool, 'write', (_, [command], call) => {
    send(command);
    return call();
  });
  bindCallback(pool, 'write');
  hearReplies(partOf(module, 'core/connection/connection').prototype);
}

function answeringSocket(documents: Documents, { ask, soon, socket }: Answerer): Driver {
  const answerTo = (message: Buffer): Driver => {
    try {
      const question = questionOf(documents, message);
      return question ? ask(question) : SERVER;
    } catch (error) {
      return { ok: 0, errmsg: (error as Error).message };
    }
  };
  let unread: Buffer = Buffer.alloc(0);
  const connection = socket((chunk) => {
    unread = Buffer.concat([unread, chunk]);
    for (let message = firstMessage(unread); message; message = firstMessage(unread)) {
      const reply = replyTo(message, documents.write(answerTo(message)));
      unread = unread.subarray(message.length);
      soon(() => connection.destroyed || connection.push(reply));
    }
  });
  return connection;
}

/** Skips the SCRAM login, in which the server must prove that it knows the password. No saved answer could do that. */
function skipLogin(module: Loaded): void {
  const scram = Object.getPrototypeOf(partOf(module, 'cmap/auth/scram', 'core/auth/scram').ScramSHA256.prototype);
  const give = (result: unknown, callback: Driver): unknown =>
    typeof callback === 'function' ? callback(undefined, result) : Promise.resolve(result);
  scram.prepare = (greeting: Driver, _: unknown, callback: Driver) => give(greeting, callback);
  scram.auth = (_: unknown, callback: Driver) => give(undefined, callback);
}

export const mongo: Seam = {
  watch(module, witness) {
    const documents = documentsBy(module.require('bson'));
    const note: Note = (command) => {
      const question = questionOf(documents, Buffer.concat([command.toBin()].flat()));
      const answer = question && witness.asker().note(question);
      return answer && ((bytes) => answer(dataOf(documents, bytes)));
    };
    const { prototype: connection } = partOf(module, 'cmap/connection').Connection;
    if (connection.sendWire) watchPromises(connection, note, witness);
    else watchCallbacks(module, note, witness);
  },

  replay(module, answerer) {
    const documents = documentsBy(module.require('bson'));
    const isDrivers = (): boolean => /mongodb.lib.(cmap|core)/.test(`${new Error().stack}`);
    for (const [name, key] of [
      ['net', 'createConnection'],
      ['tls', 'connect'],
    ] as const)
      wrap(module.require(name), key, (_, __, call) => (isDrivers() ? answeringSocket(documents, answerer) : call()));
    skipLogin(module);
  },
};
