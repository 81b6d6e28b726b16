// `pg`. Rows are kept as the server sent them, as text, so that the project's own type parsers run in a replay too.

import type { Question } from './exchange.js';
import { pack, packError, unpackError } from './packing.js';
import { type Asker, type Driver, type Loaded, type Seam, wrap } from './seam.js';
import { sqlQuestion } from './sql.js';

type Column = [typeId: number, name: string];

interface Result {
  /** The type's id comes first. In `['password', 1043]` the search for secrets would take the id for a password. */
  columns?: Column[];
  rows?: Driver[];
  done?: string;
}

/** What a server says of itself as a connection opens. Sequelize chooses its first statements by these. */
const SERVER = { ask: 'pg (server)', parameters: ['server_version', 'standard_conforming_strings'] };

function questionOf(module: Loaded, { text, name, values }: Driver): Question {
  const { prepareValue } = module.require('./utils');
  const parameters = Array.isArray(values) ? values.map((value) => pack(prepareValue(value))) : [];
  return sqlQuestion('pg', text ?? `EXECUTE ${name}`, parameters);
}

/** With its columns' names a row is easier to read, and shows which of its values are secrets. */
function rowOf(columns: Column[], cells: unknown[]): Driver {
  const named = Object.fromEntries(columns.map(([, name], i) => [name, cells[i]]));
  return Object.keys(named).length === columns.length && !('$' in named) ? named : cells;
}

function messagesOf({ columns, rows = [], done }: Result): [event: string, message: object][] {
  const fields = columns?.map(([dataTypeID, name]) => ({ name, dataTypeID, format: 'text' }));
  const cellsOf = (row: Driver): unknown => (Array.isArray(row) ? row : columns?.map(([, name]) => row[name]));
  return [
    ...(fields ? [['rowDescription', { fields }]] : []),
    ...rows.map((row) => ['dataRow', { fields: cellsOf(row) }]),
    ...(done === undefined ? [] : [['commandComplete', { text: done }]]),
  ] as [string, object][];
}

export const postgres: Seam = {
  watch(module, { asker, quietly }) {
    const { Client, Query, Pool } = module.exports;
    const askers = new WeakMap<object, Asker>();
    const open = new WeakMap<object, { results: Result[]; answer(value: Driver): void }>();
    const bindCallback = (_: Driver, [callback, ...rest]: Driver[], call: Driver): unknown =>
      callback ? call([asker().bind(callback), ...rest]) : call();
    wrap(Object.getPrototypeOf(Pool.prototype), 'connect', bindCallback);
    wrap(Client.prototype, 'connect', (client, args, call) => {
      quietly(() => {
        const [answer, said] = [asker().note({ ask: SERVER.ask }), {} as Record<string, string>];
        client.connection.once('readyForQuery', () => answer(said));
        client.connection.on('parameterStatus', ({ parameterName, parameterValue }: Driver) => {
          if (SERVER.parameters.includes(parameterName)) said[parameterName] = parameterValue;
        });
      });
      return bindCallback(client, args, call);
    });
    // `query` calls this at once, and a query may be sent much later, when another has ended.
    wrap(Client.prototype, '_pulseQueryQueue', (client, _, call) => {
      const query = (client._queryQueue ?? client.queryQueue)?.at(-1);
      if (query instanceof Query && !askers.has(query)) {
        askers.set(query, asker());
        (query as Driver).callback = asker().bind((query as Driver).callback);
      }
      return call();
    });
    wrap(Query.prototype, 'submit', (query, _, call) => {
      quietly(() => {
        const answer = askers.get(query)?.note(questionOf(module, query));
        if (answer) open.set(query, { results: [], answer });
      });
      return call();
    });
    const hear = (method: string, take: (results: Result[], message: Driver, answer: Driver) => void): void =>
      wrap(Query.prototype, method, (query, [message], call) => {
        const heard = open.get(query);
        if (heard) quietly(() => take(heard.results, message, heard.answer));
        return call();
      });
    hear('handleRowDescription', (results, { fields }) => {
      results.push({ columns: fields.map((field: Driver) => [field.dataTypeID, field.name]), rows: [] });
    });
    hear('handleDataRow', (results, { fields }) => {
      const { columns = [], rows } = results.at(-1) ?? {};
      rows?.push(rowOf(columns, fields));
    });
    hear('handleCommandComplete', (results, { text }) => {
      const last = results.at(-1);
      if (last && last.done === undefined) last.done = text;
      else results.push({ done: text });
    });
    hear('handleError', (_, error, answer) => answer({ error: packError(error) }));
    hear('handleReadyForQuery', (results, _, answer) => answer(results));
  },

  replay(module, { ask, recall, soon, lack }) {
    const { Connection, Query, DatabaseError } = module.exports;
    const ready = (connection: Driver): void => connection.emit('readyForQuery', { status: 'I' });
    const cursors = (): never => lack('A cursor or a stream of pg');
    Object.assign(Connection.prototype, {
      connect(this: Driver) {
        this._connecting = true;
        soon(() => this.emit(this.ssl ? 'sslconnect' : 'connect'));
      },
      startup(this: Driver) {
        // Most clients don't listen, and their cases needn't hold the server's version.
        const said = this.listenerCount('parameterStatus') > 0 ? recall(SERVER.ask) : null;
        soon(() => {
          for (const [parameterName, parameterValue] of Object.entries(said ?? {}))
            this.emit('parameterStatus', { parameterName, parameterValue });
          ready(this);
        });
      },
      end(this: Driver) {
        soon(() => this.emit('end'));
      },
      sync() {},
      ref() {},
      unref() {},
      parse: cursors,
      query: cursors,
    });
    Query.prototype.submit = function (connection: Driver): Error | null {
      if (this.values && !Array.isArray(this.values)) return new Error('Query values must be an array');
      let answer: Driver;
      try {
        answer = ask(questionOf(module, this));
      } catch (error) {
        return error as Error;
      }
      soon(() => {
        if (answer.error) connection.emit('errorMessage', unpackError(answer.error, DatabaseError));
        else for (const [event, message] of answer.flatMap(messagesOf)) connection.emit(event, message);
        ready(connection);
      });
      return null;
    };
  },
};
