// better-sqlite3 and the packages that have its interface. They are native, so a replay has classes of its own.

import type { Question } from './exchange.js';
import { unpack, unpackError } from './packing.js';
import { type Answerer, type Driver, type Seam, type Witness, wrap } from './seam.js';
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

const MODES = ['pluck', 'raw', 'expand', 'safeIntegers'];

const pragmaOf = (source: string, options: Driver): Prepared =>
  unprepared(`PRAGMA ${source}`, options?.simple ? ['pluck'] : []);

function watchDatabase(Database: Driver, witness: Witness): void {
  const watch = new StatementWatch(witness);
  const watched = new WeakSet<object>();
  const readsBigInts = new WeakMap<object, unknown>();

  function watchStatements(prototype: Driver): void {
    if (watched.has(prototype)) return;
    watched.add(prototype);
    watch.statements(prototype);
    for (const mode of MODES)
      wrap(prototype, mode, (self, [isOn], call) => {
        const result = call();
        setMode(watch.preparedOf(self), mode, isOn);
        return result;
      });
    wrap(prototype, 'bind', (self, args, call) => {
      watch.preparedOf(self).bound = args;
      return call();
    });
  }

  wrap(Database.prototype, 'prepare', (database, [source], call) => {
    const statement = call();
    setMode(watch.prepare(statement, source), 'safeIntegers', !!readsBigInts.get(database));
    watchStatements(Object.getPrototypeOf(statement));
    return statement;
  });
  wrap(Database.prototype, 'defaultSafeIntegers', (database, [isOn = true], call) => {
    readsBigInts.set(database, isOn);
    return call();
  });
  // better-sqlite3 may run the first statement of a transaction before the program has prepared one.
  wrap(Database.prototype, 'transaction', (database, _, call) => {
    witness.quietly(() => database.prepare('SELECT 1'));
    return call();
  });
  watch.exec(Database.prototype);
  wrap(Database.prototype, 'pragma', (_, [source, options], call) =>
    watch.heard(() => questionOf(pragmaOf(source, options), []), options?.simple ? 'row' : 'rows', call),
  );
}

function replayedDatabase({ ask, lack }: Answerer): Driver {
  class SqliteError extends Error {
    constructor(
      message: string,
      readonly code: string,
    ) {
      super(message);
    }
  }
  SqliteError.prototype.name = 'SqliteError';

  const readsBigInts = new WeakMap<object, unknown>();

  function run(database: Driver, question: Question, ...shapes: string[]): Driver {
    // Where a request has failed for want of an answer, the next must not find its transaction open.
    if (/^sqlite rollback$/i.test(question.ask)) database.inTransaction = false;
    const answer = answerTo(ask, question, shapes);
    if (answer.error) throw unpackError(answer.error, answer.error.name === 'SqliteError' ? SqliteError : Error);
    database.inTransaction = opensTransaction(question) ?? database.inTransaction;
    return unpack(answer);
  }

  class Statement {
    readonly #prepared: Prepared;
    readonly source: string;
    readonly reader: boolean;

    constructor(
      readonly database: Driver,
      prepared: Prepared,
    ) {
      this.#prepared = prepared;
      this.source = prepared.source;
      this.reader =
        /^[\s(]*(select|values|explain|pragma[^=]*$|with\b(?![\s\S]*\b(insert|update|delete)\b))|\breturning\b/i.test(
          this.source,
        );
    }

    static {
      for (const mode of MODES)
        (Statement.prototype as Driver)[mode] = function (this: Statement, isOn: unknown): Statement {
          // libSQL's client learns from this error that a statement gives no rows.
          if (mode === 'raw' && !this.reader)
            throw new TypeError('The raw() method is only for statements that return data');
          setMode(this.#prepared, mode, isOn);
          return this;
        };
    }

    bind(...args: unknown[]): this {
      this.#prepared.bound = args;
      return this;
    }

    run(...args: unknown[]): unknown {
      const { info } = run(this.database, questionOf(this.#prepared, args), 'info');
      return info ?? { changes: 0, lastInsertRowid: 0 };
    }

    get(...args: unknown[]): unknown {
      const { row, rows } = run(this.database, questionOf(this.#prepared, args), 'row', 'rows');
      return rows ? rows[0] : row;
    }

    all(...args: unknown[]): unknown[] {
      return run(this.database, questionOf(this.#prepared, args), 'rows').rows ?? [];
    }

    iterate(...args: unknown[]): Iterator<unknown> {
      return this.all(...args).values();
    }

    columns(): unknown {
      return run(this.database, columnsQuestion(this.#prepared), 'rows').rows;
    }
  }

  function transactionOf(database: Driver, work: Driver, mode: string): Driver {
    return function (this: unknown, ...args: unknown[]): unknown {
      const isNested = database.inTransaction;
      // This is better-sqlite3's own name for the savepoint.
      const point = '`\t_bs3.\t`';
      database.exec(isNested ? `SAVEPOINT ${point}` : `BEGIN ${mode}`);
      try {
        const result = Reflect.apply(work, this, args);
        database.exec(isNested ? `RELEASE ${point}` : 'COMMIT');
        return result;
      } catch (error) {
        if (database.inTransaction) database.exec(isNested ? `ROLLBACK TO ${point}` : 'ROLLBACK');
        if (database.inTransaction && isNested) database.exec(`RELEASE ${point}`);
        throw error;
      }
    };
  }

  // It may be called without `new`.
  function Database(this: Driver, name = '', options: Driver = {}): Driver {
    const memory = name === '' || name === ':memory:';
    const state = { name, memory, readonly: !!options?.readonly, open: true, inTransaction: false };
    return Object.assign(new.target ? this : Object.create(Database.prototype), state);
  }
  const methods: ThisType<Driver> & Driver = {
    prepare(source: string) {
      return new Statement(this, unprepared(source, readsBigInts.get(this) ? ['safeIntegers'] : []));
    },
    defaultSafeIntegers(isOn = true) {
      readsBigInts.set(this, isOn);
      return this;
    },
    exec(source: string) {
      run(this, questionOf(unprepared(source), []));
      return this;
    },
    pragma(source: string, options: Driver) {
      return new Statement(this, pragmaOf(source, options))[options?.simple ? 'get' : 'all']();
    },
    transaction(work: unknown) {
      const modes = ['deferred', 'immediate', 'exclusive'];
      const variants = modes.map((mode) => [mode, transactionOf(this, work, mode.toUpperCase())]);
      return Object.assign(transactionOf(this, work, ''), Object.fromEntries(variants));
    },
    close() {
      this.open = false;
      return this;
    },
  };
  // What SQLite would call back can't be checked without SQLite.
  for (const name of ['function', 'aggregate', 'table', 'backup', 'serialize', 'loadExtension'])
    methods[name] = () => lack(`SQLite's db.${name}()`);
  Object.assign(Database.prototype, methods);
  return Object.assign(Database, { SqliteError });
}

export const sqlite: Seam = {
  watch: ({ exports }, witness) => watchDatabase(exports, witness),
  replay(module, answerer) {
    module.exports = replayedDatabase(answerer);
  },
};
