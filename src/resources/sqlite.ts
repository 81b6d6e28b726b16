// better-sqlite3 and the packages that have its interface. They are native, so a replay has classes of its own.

import type { Value } from '../values/value.js';
import type { Question } from './exchange.js';
import { pack, packError, unpack, unpackError } from './packing.js';
import { type Answerer, type Driver, type Seam, type Witness, wrap } from './seam.js';
import { sqlQuestion } from './sql.js';

/** What changes the shape of a statement's rows. */
const MODES = ['pluck', 'raw', 'expand', 'safeIntegers'];

interface Prepared {
  source: string;
  modes: Set<string>;
  bound: unknown[];
}

function questionOf({ source, modes, bound }: Prepared, args: unknown[]): Question {
  const resource = ['sqlite', ...[...modes].sort()].join(':');
  return sqlQuestion(resource, source, [...bound, ...args].flat().map(pack));
}

const unprepared = (source: string, modes: string[] = []): Prepared => ({ source, modes: new Set(modes), bound: [] });
const pragmaOf = (source: string, options: Driver): Prepared =>
  unprepared(`PRAGMA ${source}`, options?.simple ? ['pluck'] : []);

function setMode({ modes }: Prepared, mode: string, isOn: unknown = true): void {
  if (isOn && mode !== 'safeIntegers') for (const other of ['pluck', 'raw', 'expand']) modes.delete(other);
  if (isOn) modes.add(mode);
  else modes.delete(mode);
}

function watchDatabase(Database: Driver, { asker, quietly }: Witness): void {
  const statements = new WeakMap<object, Prepared>();
  const watched = new WeakSet<object>();
  // better-sqlite3 prepares the statements of a transaction itself.
  const preparedOf = (statement: Driver): Prepared => statements.get(statement) ?? unprepared(`${statement.source}`);
  let isInside = false;

  /** One of the driver's methods may call another, and only the outer one is a question. */
  function heard(question: () => Question, shape: string, call: () => unknown): unknown {
    if (isInside) return call();
    let answer: ((value: Value) => void) | undefined;
    quietly(() => {
      answer = asker().note(question());
    });
    isInside = true;
    try {
      const result = call();
      if (shape === 'iterator') watchRows(result, (rows) => answer?.(rows));
      else quietly(() => answer?.(shape === 'nothing' ? {} : { [shape]: pack(result) }));
      return result;
    } catch (error) {
      answer?.({ error: packError(error) });
      throw error;
    } finally {
      isInside = false;
    }
  }

  function watchRows(iterator: Driver, answer: (value: Value) => void): void {
    const rows: Value[] = [];
    wrap(iterator, 'next', (_, __, call) => {
      const next = call();
      if (next.done) answer({ rows });
      else rows.push(pack(next.value));
      return next;
    });
  }

  function watchStatements(prototype: Driver): void {
    if (watched.has(prototype)) return;
    watched.add(prototype);
    for (const [method, shape] of Object.entries({ run: 'info', get: 'row', all: 'rows', iterate: 'iterator' }))
      wrap(prototype, method, (self, args, call) => heard(() => questionOf(preparedOf(self), args), shape, call));
    wrap(prototype, 'columns', (self, _, call) =>
      heard(() => ({ ask: sqlQuestion('sqlite:columns', preparedOf(self).source).ask }), 'rows', call),
    );
    for (const mode of MODES)
      wrap(prototype, mode, (self, [isOn], call) => {
        setMode(preparedOf(self), mode, isOn);
        return call();
      });
    wrap(prototype, 'bind', (self, args, call) => {
      preparedOf(self).bound = args;
      return call();
    });
  }

  wrap(Database.prototype, 'prepare', (_, [source], call) => {
    const statement = call();
    statements.set(statement, unprepared(source));
    watchStatements(Object.getPrototypeOf(statement));
    return statement;
  });
  wrap(Database.prototype, 'exec', (_, [source], call) =>
    heard(() => questionOf(unprepared(source), []), 'nothing', call),
  );
  wrap(Database.prototype, 'pragma', (_, [source, options], call) =>
    heard(() => questionOf(pragmaOf(source, options), []), options?.simple ? 'row' : 'rows', call),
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

  /** `shapes` are the kinds of saved answer that will do. A setting's answer is of no interest to anyone. */
  function answerTo(database: Driver, question: Question, ...shapes: string[]): Driver {
    const fits = (saved: Driver): boolean =>
      shapes.length === 0 || question.is === 'setting' || ['error', ...shapes].some((shape) => shape in saved);
    const answer = ask(question, fits);
    if (answer.error) throw unpackError(answer.error, answer.error.name === 'SqliteError' ? SqliteError : Error);
    const [, verb] = /^sqlite (begin|commit|end|rollback(?! to))\b/i.exec(question.ask) ?? [];
    if (verb) database.inTransaction = /begin/i.test(verb);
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
          setMode(this.#prepared, mode, isOn);
          return this;
        };
    }

    bind(...args: unknown[]): this {
      this.#prepared.bound = args;
      return this;
    }

    run(...args: unknown[]): unknown {
      const { info } = answerTo(this.database, questionOf(this.#prepared, args), 'info');
      return info ?? { changes: 0, lastInsertRowid: 0 };
    }

    get(...args: unknown[]): unknown {
      const { row, rows } = answerTo(this.database, questionOf(this.#prepared, args), 'row', 'rows');
      return rows ? rows[0] : row;
    }

    all(...args: unknown[]): unknown[] {
      return answerTo(this.database, questionOf(this.#prepared, args), 'rows').rows ?? [];
    }

    iterate(...args: unknown[]): Iterator<unknown> {
      return this.all(...args).values();
    }

    columns(): unknown {
      return answerTo(this.database, { ask: sqlQuestion('sqlite:columns', this.source).ask }, 'rows').rows;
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
      return new Statement(this, unprepared(source));
    },
    exec(source: string) {
      answerTo(this, questionOf(unprepared(source), []));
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
  for (const name of ['function', 'aggregate', 'table', 'backup', 'serialize', 'loadExtension', 'defaultSafeIntegers'])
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
