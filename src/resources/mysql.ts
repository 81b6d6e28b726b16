// `mysql2`. Rows are kept as the driver gave them, so the options that change them are a part of the question.
// A `typeCast` function is code, and `mysql-rows.ts` has it run.

import type { Question } from './exchange.js';
import { castResult, eachOf, givenAnswer, packetsOf, packResult, uncastResult, unpackResult } from './mysql-rows.js';
import { pack, packError, unpackError } from './packing.js';
import { type Driver, type Loaded, type Seam, wrap } from './seam.js';
import { sqlQuestion } from './sql.js';

const ROW_OPTIONS = 'bigNumberStrings dateStrings decimalNumbers jsonStrings nestTables rowsAsArray supportBigNumbers';

/** Libraries tell the result of a write by this name. */
class ResultSetHeader {}

const optionOf = ({ config }: Driver, command: Driver, name: string): unknown =>
  (command._queryOptions ?? command._executeOptions)?.[name] ?? config[name];

const casts = (connection: Driver, command: Driver): boolean =>
  typeof optionOf(connection, command, 'typeCast') === 'function';

function resourceOf(connection: Driver, command: Driver): string {
  const option = (name: string): unknown => optionOf(connection, command, name);
  if (casts(connection, command)) return 'mysql:typeCast';
  const zone = option('timezone') !== 'local' && `timezone=${option('timezone')}`;
  const uncast = option('typeCast') === false && 'typeCast=false';
  return ['mysql', ...ROW_OPTIONS.split(' ').filter(option), zone, uncast].filter(Boolean).join(':');
}

function questionOf(connection: Driver, command: Driver): Question | undefined {
  const kind = command.constructor.name;
  if (kind !== 'Query' && kind !== 'Execute') return undefined;
  // A query's values are in its text by now.
  const parameters = kind === 'Execute' ? (command.parameters ?? []).map(pack) : [];
  return sqlQuestion(resourceOf(connection, command), command.sql ?? command.statement.query, parameters);
}

function packedAnswer(command: Driver, packets: Driver[][] | undefined, rows: Driver, fields: Driver): Driver {
  if (!packets) return givenAnswer(rows, fields);
  const resultOf = (given: Driver, columns: Driver, at: number): Driver =>
    columns ? uncastResult(command, packets[at] ?? [], given, columns) : packResult(given);
  const isSeveral = command._resultIndex > 0;
  return {
    results: isSeveral
      ? rows.map((each: Driver, at: number) => resultOf(each, fields[at], at))
      : [resultOf(rows, fields, 0)],
  };
}

/** The class has moved between files, and the others only inherit from it. */
const ownPrototype = ({ exports }: Loaded, method: string): Driver =>
  Object.hasOwn(exports.prototype ?? {}, method) ? exports.prototype : undefined;

export const mysql: Seam = {
  watch(module, { asker, quietly }) {
    wrap(ownPrototype(module, 'getConnection'), 'getConnection', (_, args, call) => call(args.map(asker().bind)));
    wrap(ownPrototype(module, 'addCommand'), 'addCommand', (connection, [command], call) => {
      quietly(() => {
        const question = command.onResult && questionOf(connection, command);
        const answer = question && asker().note(question);
        const packets = answer && casts(connection, command) ? packetsOf(command) : undefined;
        if (answer)
          wrap(command, 'onResult', (_, [error, rows, fields], deliver) => {
            quietly(() => answer(error ? { error: packError(error) } : packedAnswer(command, packets, rows, fields)));
            return deliver();
          });
        if (command.onResult) command.onResult = asker().bind(command.onResult);
      });
      return call();
    });
  },

  replay(module, { ask, soon, lack, socket }) {
    const prototype = ownPrototype(module, 'addCommand');
    if (!prototype) return;
    wrap(module.require('net'), 'connect', (_, __, call) =>
      /mysql2.lib/.test(`${new Error().stack}`) ? socket() : call(),
    );

    function replyTo({ config }: Driver, command: Driver, question: Question): unknown[] {
      try {
        const { error, rows, columns, results } = ask(question);
        const cast: Driver[][] | undefined = results?.map((result: Driver) =>
          result.columns ? castResult(module, command, config, result) : [unpackResult(result, ResultSetHeader)],
        );
        if (cast)
          return [null, ...(cast.length > 1 ? [0, 1].map((part) => cast.map((each) => each[part])) : (cast[0] ?? []))];
        const fields = eachOf(columns, (column) => (column ? { ...column, columnType: column.type } : undefined));
        return error
          ? [unpackError(error)]
          : [null, eachOf(rows, (each) => unpackResult(each, ResultSetHeader)), fields];
      } catch (error) {
        return [error];
      }
    }

    prototype.addCommand = function (command: Driver): unknown {
      const [kind, question] = [command.constructor.name, questionOf(this, command)];
      if (question ? !command.onResult : !/^(ClientHandshake|Prepare|Ping|Quit)$/.test(kind))
        lack(question ? 'A stream of mysql2' : `mysql2's ${kind}`);
      if (kind === 'ClientHandshake') {
        command.handshake = { connectionId: 1 };
        this.authorized = true;
      }
      const reply = question
        ? replyTo(this, command, question)
        : kind === 'Prepare'
          ? [null, { query: command.query }]
          : [];
      soon(() => {
        command.onResult?.(...reply);
        command.emit('end');
      });
      return command;
    };
  },
};
