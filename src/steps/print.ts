// Writes a history as the code of a case. source/hooks/step-hooks.ts reads such code.

import { groupBy } from '../collections.js';
import { asTagged } from '../values/value.js';
import type { History, Step } from './history.js';
import { quoted, Unprintable } from './literal.js';
import { indented, stepLines, waits } from './print-step.js';
import { stubLines } from './print-stub.js';
import { Variables } from './variables.js';

export interface PrintedHistory {
  /** The file that its imports are relative to. */
  file: string;
  imports: string[];
  code: string;
  /** The names of the stubs that answer with a value, and whose order matters all the same. */
  commands: string[];
}

/** The clock stands still between steps, so it is set only where time has passed. */
function withoutRepeatedTimes(steps: Step[]): Step[] {
  let now: number | undefined;
  return steps.map((step) => {
    const isSet = step.now !== undefined && step.now === now;
    const mayMoveOn = waits(step) || step.turns?.some((turn) => turn.steps.length > 0);
    now = mayMoveOn ? undefined : (step.now ?? now);
    return isSet ? { ...step, now: undefined } : step;
  });
}

/** The lines of a printed history's code between its head and its closing brace, without their indentation. */
export function bodyLinesOf(code: string): string[] {
  return code
    .split('\n')
    .slice(1, -1)
    .map((line) => line.trim());
}

/** A printed history on one line, as a probe that works when it is pasted into its file. */
export function asProbe({ imports, code }: PrintedHistory): string {
  const loads = imports.map((statement) => {
    const [, clause = '', specifier] = /^import (.*) from (".*");$/.exec(statement) ?? [];
    return `const ${clause.startsWith('{') ? clause.replace(' as ', ': ') : `{ default: ${clause} }`} = await import(${specifier});`;
  });

  return `async function $test() { ${[...loads, ...bodyLinesOf(code)].join(' ')} }`;
}

/** Throws an Unprintable. `name` is the case's. */
export function printHistory(history: History, name: string): PrintedHistory {
  const variables = new Variables(history);
  const turns = groupBy(
    history.steps.flatMap((step) => step.turns ?? []).sort((a, b) => a.id - b.id),
    ({ stub }) => stub,
  );
  const stubs = Object.entries(history.stubs).flatMap(([id, stub]) =>
    stubLines(variables.stubs.get(Number(id)) as string, stub, turns.get(Number(id)) ?? [], variables),
  );
  const body = [
    ...(variables.hoisted.size > 0 ? [`let ${[...variables.hoisted.values()].join(', ')};`] : []),
    ...stubs,
    ...withoutRepeatedTimes(history.steps).flatMap((step) => stepLines(step, variables.top, variables)),
  ];
  const head = `${history.steps.some(waits) ? 'async ' : ''}function $save(name = ${quoted(name)}) {`;
  const answers = (id: number): boolean =>
    !!turns.get(id)?.some(({ answer }) => 'value' in answer && asTagged(answer.value)?.$ !== 'undefined');
  const commands = [...variables.stubs]
    .filter(([id]) => history.stubs[id]?.isCommand && answers(id))
    .map(([, stub]) => stub);
  return {
    commands,
    file: variables.file,
    imports: variables.imports,
    code: [head, ...indented(body), '}'].join('\n'),
  };
}

/** Like `printHistory`, but gives `undefined` for a history that can't be written as code. */
export function printIfPossible(history: History, name = ''): PrintedHistory | undefined {
  try {
    return printHistory(history, name);
  } catch (error) {
    if (error instanceof Unprintable) return undefined;
    throw error;
  }
}
