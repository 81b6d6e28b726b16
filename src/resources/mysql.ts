// `mysql2`. Rows are kept as the driver gave them, so the options that change them are a part of the question.

import type { Question } from './exchange.js';
import { pack, packError, unpack, unpackError } from './packing.js';
import { type Driver, type Loaded, type Seam, wrap } from './seam.js';
import { sqlQuestion } from './sql.js';

const ROW_OPTIONS = 'bigNumberStrings dateStrings decimalNumbers jsonStrings nestTables rowsAsArray supportBigNumbers';

/** Libraries tell the result of a write by this name. */
class ResultSetHeader {}

function questionOf({ config }: Driver, command: Driver): Question | undefined {
  const kind = command.constructor.name;
  if (kind !== 'Query' && kind !== 'Execute') return undefined;
  const options = command._queryOptions ?? command._executeOptions ?? {};
  const resource = ['mysql', ...ROW_OPTIONS.split(' ').filter((name) => options[name] ?? config[name])].join(':');
  // A query's values are in its text by now.
  const parameters = kind === 'Execute' ? (command.parameters ?? []).map(pack) : [];
  return sqlQuestion(resource, command.sql ?? command.statement.query, parameters);
}

const eachOf = (given: Driver, each: (part: Driver) => Driver): Driver =>
  Array.isArray(given) ? given.map((part) => eachOf(part, each)) : each(given);

const isHeader = (result: Driver): boolean => result?.constructor?.name === 'ResultSetHeader';
const packResult = (result: Driver): Driver =>
  isHeader(result) ? { $: 'header', props: { ...result } } : pack(result);
const unpackResult = (result: Driver): Driver =>
  result?.$ === 'header' ? Object.assign(new ResultSetHeader(), result.props) : unpack(result);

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
        if (answer)
          wrap(command, 'onResult', (_, [error, rows, fields], deliver) => {
            quietly(() => {
              const columns = eachOf(fields, (field) => (field ? { name: field.name, type: field.columnType } : null));
              answer(error ? { error: packError(error) } : { rows: eachOf(rows, packResult), columns });
            });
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

    function replyTo(question: Question): unknown[] {
      try {
        const { error, rows, columns } = ask(question);
        const fields = eachOf(columns, (column) => (column ? { ...column, columnType: column.type } : undefined));
        return error ? [unpackError(error)] : [null, eachOf(rows, unpackResult), fields];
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
      const reply = question ? replyTo(question) : kind === 'Prepare' ? [null, { query: command.query }] : [];
      soon(() => {
        command.onResult?.(...reply);
        command.emit('end');
      });
      return command;
    };
  },
};
