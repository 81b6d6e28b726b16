// What SQLite's drivers share: how a statement is known, and how its answers are written down.

import type { Value } from '../values/value.js';
import type { Question } from './exchange.js';
import { pack, packError } from './packing.js';
import { type Answerer, type Driver, type Witness, wrap } from './seam.js';
import { sqlQuestion } from './sql.js';

export interface Prepared {
  source: string;
  /** What changes the shape of its rows. */
  modes: Set<string>;
  bound: unknown[];
}

export function questionOf({ source, modes, bound }: Prepared, args: unknown[]): Question {
  const resource = ['sqlite', ...[...modes].sort()].join(':');
  return sqlQuestion(resource, source, [...bound, ...args].flat().map(pack));
}

export const columnsQuestion = ({ source }: Prepared): Question => ({ ask: sqlQuestion('sqlite:columns', source).ask });

export function unprepared(source: string, modes: string[] = []): Prepared {
  return { source, modes: new Set(modes), bound: [] };
}

export function setMode({ modes }: Prepared, mode: string, isOn: unknown = true): void {
  if (isOn && mode !== 'safeIntegers') for (const other of ['pluck', 'raw', 'expand']) modes.delete(other);
  if (isOn) modes.add(mode);
  else modes.delete(mode);
}

/** Whether a transaction is open after this statement. `undefined` where it makes no difference. */
export function opensTransaction({ ask }: Question): boolean | undefined {
  const [, verb] = /^sqlite\S* (begin|commit|end|rollback(?! to))\b/i.exec(ask) ?? [];
  return verb === undefined ? undefined : /begin/i.test(verb);
}

/** `shapes` are the kinds of saved answer that will do. */
export function answerTo(ask: Answerer['ask'], question: Question, shapes: string[]): Driver {
  // Any saved answer will do for a setting such as `PRAGMA journal_mode = WAL`, since code seldom reads it.
  const fits = (saved: Driver): boolean =>
    shapes.length === 0 || question.is === 'setting' || ['error', ...shapes].some((shape) => shape in saved);
  return ask(question, fits);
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

export class StatementWatch {
  private readonly prepared = new WeakMap<object, Prepared>();
  private isInside = false;

  constructor(private readonly witness: Witness) {}

  prepare(statement: object, source: string): Prepared {
    this.prepared.set(statement, unprepared(source));
    return this.preparedOf(statement);
  }

  /** better-sqlite3 prepares the statements of a transaction itself. */
  preparedOf(statement: Driver): Prepared {
    return this.prepared.get(statement) ?? unprepared(`${statement.source ?? statement.sourceSQL}`);
  }

  statements(prototype: Driver): void {
    for (const [method, shape] of Object.entries({ run: 'info', get: 'row', all: 'rows', iterate: 'iterator' }))
      wrap(prototype, method, (self, args, call) =>
        this.heard(() => questionOf(this.preparedOf(self), args), shape, call),
      );
    wrap(prototype, 'columns', (self, _, call) =>
      this.heard(() => columnsQuestion(this.preparedOf(self)), 'rows', call),
    );
  }

  exec(prototype: Driver): void {
    wrap(prototype, 'exec', (_, [source], call) =>
      this.heard(() => questionOf(unprepared(source), []), 'nothing', call),
    );
  }

  /** One of the driver's methods may call another, and only the outer one is a question. */
  heard(question: () => Question, shape: string, call: () => unknown): unknown {
    if (this.isInside) return call();
    const { asker, quietly } = this.witness;
    let answer: ((value: Value) => void) | undefined;
    quietly(() => {
      answer = asker().note(question());
    });
    this.isInside = true;
    try {
      const result = call();
      if (shape === 'iterator') watchRows(result, (rows) => answer?.(rows));
      else quietly(() => answer?.(shape === 'nothing' ? {} : { [shape]: pack(result) }));
      return result;
    } catch (error) {
      answer?.({ error: packError(error) });
      throw error;
    } finally {
      this.isInside = false;
    }
  }
}
