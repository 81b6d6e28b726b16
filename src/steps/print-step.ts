import { hasFailed, type Reference, type Step } from './history.js';
import { Literals } from './literal.js';
import type { Scope, Variables } from './variables.js';

export const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

export function literalsIn(scope: Scope, variables: Variables): Literals {
  return new Literals(scope.names, (token) => variables.textOf(token, scope));
}

function expressionOf(
  { op, target, self, args, ms }: Step,
  literals: Literals,
  textOf: (to: Reference) => string,
): string {
  const subject = target ? textOf(target) : '';
  switch (op) {
    case 'call':
      return self === undefined
        ? `${subject}(${literals.list(args)})`
        : `${subject}.call(${literals.list([self, ...args])})`;
    case 'new':
      return `new ${subject}(${literals.list(args)})`;
    case 'get':
      return subject;
    case 'set':
      return `${subject} = ${literals.list(args)}`;
    case 'drain':
      return `[...${subject}]`;
    case 'await':
      return `await ${subject}`;
    case 'wait':
      return `await new Promise((resolve) => setTimeout(resolve, ${Number(ms ?? 0)}))`;
    case 'value':
      return literals.list(args);
  }
}

/** The statements of one step. */
export function stepLines(step: Step, scope: Scope, variables: Variables): string[] {
  const literals = literalsIn(scope, variables);
  const expression = (step.awaits ? 'await ' : '') + expressionOf(step, literals, (to) => variables.textOf(to, scope));
  const declaration = step.op === 'await' ? variables.redeclaration(step, scope) : variables.declaration(step, scope);
  if (step.op === 'value' && !declaration) return [];
  const statement = `${declaration}${expression};`;
  // A statement of the case itself may throw, and the case goes on.
  const needsCatch = scope.turn && step.seen && hasFailed(step.seen);
  return [
    ...literals.before,
    ...(step.now === undefined ? [] : [`$fake.now(${timeText(step.now)});`]),
    ...(step.draws ? [`$fake.random(${step.draws.map(Number).join(', ')});`] : []),
    needsCatch ? `try { ${statement} } catch {}` : statement,
  ];
}

const YEAR_MS = 365 * 24 * 3600 * 1000;

/** A fake clock starts near 0, and there a number reads better than a date. */
function timeText(ms: number): string {
  const isDate = Number.isInteger(ms) && ms > YEAR_MS && ms < 7000 * YEAR_MS;
  return isDate ? JSON.stringify(new Date(ms).toISOString()) : String(Number(ms));
}

export function waits({ op, awaits }: Step): boolean {
  return !!awaits || op === 'await' || op === 'wait';
}
