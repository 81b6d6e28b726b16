// `ioredis` and `redis`. The seam is their connection, so pipelines, transactions and the reading of replies run for real.

import type { Value } from '../values/value.js';
import type { Question } from './exchange.js';
import { asHash, reader, written } from './resp.js';
import { type Asker, type Driver, type Loaded, type Seam, wrap } from './seam.js';

const READS =
  /^(M?GET(RANGE|BIT)?|STRLEN|EXISTS|TYPE|P?TTL|KEYS|[HSZ]?SCAN|DBSIZE|PING|TIME|H(M?GET|GETALL|KEYS|VALS|LEN|EXISTS)|L(RANGE|LEN|INDEX|POS)|S(MEMBERS|M?ISMEMBER|CARD|INTER|UNION|DIFF|RANDMEMBER)|Z(REV)?(RANGE(BY\w+)?|RANK)|Z(M?SCORE|CARD|COUNT)|X(LEN|(REV)?RANGE)|BITCOUNT|PFCOUNT|JSON\.M?GET)$/;
const OK = { mark: '+', line: 'OK' };

/** The answer to what a client says as it connects and leaves. That is never recorded, since it may hold a password. */
function greetingTo([command, version]: Driver[]): Value | undefined {
  const name = `${command}`.toUpperCase();
  if (name === 'HELLO')
    return { mark: version === '3' ? '%' : '*', parts: ['server', 'redis', 'proto', Number(version ?? 2)] };
  if (name === 'INFO' && version === undefined) return 'loading:0\r\n';
  return /^(AUTH|CLIENT|QUIT)$/.test(name) ? OK : undefined;
}

function questionOf([command, ...args]: Driver[]): Question {
  const name = `${command}`.toUpperCase();
  const is = name === 'SELECT' ? 'setting' : READS.test(name) ? undefined : 'write';
  return { ask: `redis ${name}`, ...(args.length > 0 && { args }), ...(is && { is }) };
}

const startOf = ([name, key]: unknown[]): string => `${`${name}`.toUpperCase()} ${key}`;

/** Has `hear` told of each connection that the driver opens. */
function onConnection(module: Loaded, isDrivers: () => boolean, around: (connect: () => Driver) => Driver): void {
  const [net, tls] = [module.require('net'), module.require('tls')];
  for (const [holder, key] of [
    [net, 'createConnection'],
    [net, 'connect'],
    [tls, 'connect'],
  ])
    wrap(holder, key, (_, __, call) => (isDrivers() ? around(call) : call()));
}

/** `file` is a part of the path of the driver's code that connects. */
function seamFor(
  file: RegExp,
  holderOf: (exports: Driver) => Driver,
  method: string,
  commandOf: (first: Driver) => unknown[],
): Seam {
  const isDrivers = (): boolean => file.test(`${new Error().stack}`);
  return {
    watch(module, { asker, quietly }) {
      // A command is written later than it is given, and together with those of other requests.
      const given: { start: string; asker: Asker }[] = [];
      const known = new WeakSet<object>();
      wrap(holderOf(module.exports), method, (_, [first], call) => {
        quietly(() => {
          if (!known.has(first)) given.push({ start: startOf(commandOf(first)), asker: asker() });
          known.add(first);
        });
        return call();
      });
      onConnection(module, isDrivers, (connect) => {
        const waiting: (((reply: Driver) => void) | undefined)[] = [];
        const sent = reader((command) => {
          const at = given.findIndex(({ start }) => start === startOf(command));
          const by = at === -1 ? asker() : given.splice(at, 1)[0]?.asker;
          const question = questionOf(command);
          const answer = greetingTo(command) ? undefined : by?.note(question);
          waiting.push(answer && ((reply) => answer(question.ask === 'redis HGETALL' ? asHash(reply) : reply)));
        });
        const received = reader((reply) => reply.mark === '>' || waiting.shift()?.(reply));
        const socket = connect();
        for (const [key, hear] of [
          ['write', sent],
          ['push', received],
        ] as const)
          wrap(socket, key, (_, [chunk], call) => {
            if (chunk) quietly(() => hear(chunk));
            return call();
          });
        return socket;
      });
    },

    replay(module, { ask, soon, socket: open }) {
      const replyTo = (command: Driver[]): Value => {
        try {
          return greetingTo(command) ?? ask(questionOf(command));
        } catch (error) {
          return { mark: '-', line: `ERR ${(error as Error).message}` };
        }
      };
      onConnection(module, isDrivers, () => {
        const socket = open(
          reader((command) => {
            const reply = written(replyTo(command));
            soon(() => socket.push(reply));
          }),
        );
        return socket;
      });
    },
  };
}

export const ioredis = seamFor(
  /ioredis.built.connectors/,
  (exports) => exports.default.prototype,
  'sendCommand',
  ({ name, args }) => [name, args[0]],
);

export const redis = seamFor(
  /@redis.client.dist.lib.client.socket/,
  (exports) => exports.default.prototype,
  'addCommand',
  (args) => args,
);
