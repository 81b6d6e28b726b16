// `node:sqlite`. A statement is known as it is under better-sqlite3.

import { unpack, unpackError } from './packing.js';
import { type Answerer, type Driver, type Seam, wrap } from './seam.js';
import {
  answerTo,
  columnsQuestion,
  opensTransaction,
  type Prepared,
  questionOf,
  StatementWatch,
  setMode,
  unprepared,
} from './sqlite-statements.js';

/** By option, the mode that it sets. Each has a method too, such as `setReadBigInts`. */
const MODES = { readBigInts: 'safeIntegers', returnArrays: 'raw' };

const setterOf = (option: string): string => `set${option[0]?.toUpperCase()}${option.slice(1)}`;

function replayedModule({ ask, lack }: Answerer): Driver {
  function run(database: Driver, question: ReturnType<typeof questionOf>, ...shapes: string[]): Driver {
    // Where a request has failed for want of an answer, the next must not find its transaction open.
    if (/^sqlite rollback$/i.test(question.ask)) database.isTransaction = false;
    const answer = answerTo(ask, question, shapes);
    if (answer.error) throw unpackError(answer.error);
    database.isTransaction = opensTransaction(question) ?? database.isTransaction;
    return unpack(answer);
  }

  const bare = (row: Driver): Driver => (row && !Array.isArray(row) ? Object.assign(Object.create(null), row) : row);

  class StatementSync {
    readonly #database: Driver;
    readonly #prepared: Prepared;

    constructor(database: Driver, source: string) {
      [this.#database, this.#prepared] = [database, unprepared(source)];
    }

    static {
      for (const [option, mode] of Object.entries(MODES))
        (StatementSync.prototype as Driver)[setterOf(option)] = function (this: StatementSync, isOn: unknown): void {
          setMode(this.#prepared, mode, isOn);
        };
    }

    get sourceSQL(): string {
      return this.#prepared.source;
    }

    get expandedSQL(): string {
      return lack("SQLite's expandedSQL");
    }

    run(...args: unknown[]): unknown {
      return run(this.#database, questionOf(this.#prepared, args), 'info').info ?? { changes: 0, lastInsertRowid: 0 };
    }

    get(...args: unknown[]): unknown {
      const { row, rows } = run(this.#database, questionOf(this.#prepared, args), 'row', 'rows');
      return bare(rows ? rows[0] : row);
    }

    all(...args: unknown[]): unknown[] {
      return (run(this.#database, questionOf(this.#prepared, args), 'rows').rows ?? []).map(bare);
    }

    iterate(...args: unknown[]): Iterator<unknown> {
      return this.all(...args).values();
    }

    columns(): unknown {
      return run(this.#database, columnsQuestion(this.#prepared), 'rows').rows.map(bare);
    }

    setAllowBareNamedParameters(): void {}
    setAllowUnknownNamedParameters(): void {}
  }

  class DatabaseSync {
    isOpen: boolean;
    isTransaction = false;
    readonly #options: Driver;

    constructor(_: unknown, options: Driver = {}) {
      this.isOpen = options.open ?? true;
      this.#options = options;
    }

    prepare(source: string, options?: object): StatementSync {
      const [statement, all]: Driver[] = [new StatementSync(this, source), { ...this.#options, ...options }];
      for (const option of Object.keys(MODES)) statement[setterOf(option)](!!all[option]);
      return statement;
    }

    exec(source: string): void {
      run(this, questionOf(unprepared(source), []));
    }

    open(): void {
      this.isOpen = true;
    }

    close(): void {
      this.isOpen = false;
    }
  }

  // What SQLite would call back, or do to a whole database, can't be checked without SQLite.
  const lacking = 'function aggregate setAuthorizer createSession applyChangeset createTagStore loadExtension location';
  for (const name of lacking.split(' ')) (DatabaseSync.prototype as Driver)[name] = () => lack(`SQLite's db.${name}()`);
  return { DatabaseSync, StatementSync, backup: () => lack("SQLite's backup()") };
}

export const nodeSqlite: Seam = {
  watch({ exports: { DatabaseSync, StatementSync } }, witness) {
    const watch = new StatementWatch(witness);
    watch.statements(StatementSync.prototype);
    watch.exec(DatabaseSync.prototype);
    for (const [option, mode] of Object.entries(MODES))
      wrap(StatementSync.prototype, setterOf(option), (statement, [isOn], call) => {
        setMode(watch.preparedOf(statement), mode, isOn);
        return call();
      });
    wrap(DatabaseSync.prototype, 'prepare', (_, [source, options], call) => {
      const statement = call();
      const prepared = watch.prepare(statement, source);
      for (const [option, mode] of Object.entries(MODES)) if (options?.[option]) setMode(prepared, mode);
      return statement;
    });
  },
  replay(module, answerer) {
    module.exports = replayedModule(answerer);
  },
};
