// `mysql`, the driver that `mysql2` succeeded. Rows are kept as it gave them, so the options that change them are a part of
// the question.

import type { Question } from './exchange.js';
import { eachOf, givenAnswer, unpackResult } from './mysql-rows.js';
import { packError, unpackError } from './packing.js';
import { type Driver, type Seam, wrap } from './seam.js';
import { sqlQuestion } from './sql.js';

const ROW_OPTIONS = ['bigNumberStrings', 'dateStrings', 'supportBigNumbers'];

/** Libraries tell the result of a write by this name. */
class OkPacket {}

function questionOf({ _config: config }: Driver, { sql, typeCast, nestTables }: Driver): Question {
  const options = [
    ...ROW_OPTIONS.filter((name) => config[name]),
    nestTables && 'nestTables',
    config.timezone !== 'local' && `timezone=${config.timezone}`,
    !typeCast && 'typeCast=false',
  ];
  return sqlQuestion(['mysql', ...options].filter(Boolean).join(':'), sql);
}

export const mysqlClassic: Seam = {
  watch(module, { asker, quietly }) {
    wrap(module.require('./lib/Pool').prototype, 'getConnection', (_, args, call) => call(args.map(asker().bind)));
    wrap(module.require('./lib/protocol/Protocol').prototype, '_enqueue', (protocol, [sequence], call) => {
      quietly(() => {
        if (!sequence._callback) return;
        const answer = sequence.constructor.name === 'Query' && asker().note(questionOf(protocol, sequence));
        if (answer)
          wrap(sequence, '_callback', (_, [error, rows, fields], deliver) => {
            quietly(() => answer(error ? { error: packError(error) } : givenAnswer(rows, fields)));
            return deliver();
          });
        sequence._callback = asker().bind(sequence._callback);
      });
      return call();
    });
  },

  replay(module, { ask, soon, lack, socket }) {
    wrap(module.require('net'), 'createConnection', (_, __, call) =>
      /mysql.lib/.test(`${new Error().stack}`) ? socket() : call(),
    );

    function replyTo(question: Question): unknown[] {
      try {
        const { error, rows, columns } = ask(question);
        return error
          ? [unpackError(error)]
          : [null, eachOf(rows, (each) => unpackResult(each, OkPacket)), columns ?? undefined];
      } catch (error) {
        return [error];
      }
    }

    module.require('./lib/protocol/Protocol').prototype._enqueue = function (sequence: Driver): unknown {
      const kind = sequence.constructor.name;
      if (!/^(Query|Handshake|Ping|Quit)$/.test(kind)) lack(`mysql's ${kind}`);
      if (kind === 'Query' && !sequence._callback) lack('A query of mysql without a callback');
      if (typeof sequence.typeCast === 'function') lack("mysql's typeCast function");
      const reply = kind === 'Query' ? replyTo(questionOf(this, sequence)) : [null];
      soon(() => {
        if (kind === 'Handshake') for (const event of ['initialize', 'handshake']) this.emit(event, { threadId: 1 });
        sequence._callback?.(...reply);
        sequence.emit('end');
      });
      return sequence;
    };
  },
};
