// The variables of a printed history: its imports, its stubs, and what its steps and turns give.

import { getOrCreate } from '../collections.js';
import { specifierFor } from '../protocol/specifiers.js';
import {
  answerTokens,
  type Export,
  type History,
  type Made,
  memberOf,
  type Step,
  stepsUnder,
  type Token,
  TURN,
  type Turn,
  tokensOf,
} from './history.js';
import { accessOf, quoted, Unprintable } from './literal.js';
import { isIdentifier, lowerFirst, Names, nameOfFile } from './names.js';

/** Where a statement stands: in a turn, whose parameters have these names, or else in the case itself. */
export interface Scope {
  names: Names;
  turn?: Turn;
  params: string[];
  /** By binding, the variables that are declared here. */
  own: Map<string, string>;
}

function wishFor(step: Step): string | undefined {
  if (step.gives) return lowerFirst(step.gives.replace(/\W+/g, ''));
  const member = memberOf(step);
  const made = /^(?:create|make|new|build|get|open|to|parse|read)([A-Z]\w*)$/.exec(member ?? '')?.[1];
  return made ? lowerFirst(made) : step.op === 'get' ? member : undefined;
}

export class Variables {
  readonly top: Scope = { names: new Names(), params: [], own: new Map() };
  /** The file that the case stands in: that of the first export that it uses. */
  readonly file: string;
  /** By binding, the variables that are set in one scope and used in another. */
  readonly hoisted = new Map<string, string>();
  readonly stubs = new Map<number, string>();
  private readonly imported = new Map<string, { name: string; statement: string }>();
  private readonly turns = new Map<number, Turn>();
  private readonly used = new Set<string>();

  constructor(private readonly history: History) {
    const turns = history.steps.flatMap((step) => step.turns ?? []);
    for (const turn of turns) this.turns.set(turn.id, turn);
    const uses: [Token[], Turn | undefined][] = [
      [history.steps.flatMap(tokensOf), undefined],
      ...turns.map((turn): [Token[], Turn] => [[...turn.steps.flatMap(tokensOf), ...answerTokens(turn)], turn]),
    ];
    const exports = uses.flatMap(([tokens]) => tokens).filter((token) => token.$ === 'export');
    const home = exports.find(({ file }) => !file.startsWith('node:'));
    if (!home) throw new Unprintable('a history that uses no export');
    this.file = home.file;
    for (const token of exports) this.import(token);
    for (const [id, { name }] of Object.entries(history.stubs))
      this.stubs.set(Number(id), this.top.names.claim(name, 'callback'));
    this.findUses(uses);
    for (const step of history.steps) this.nameTopLevel(step);
  }

  get imports(): string[] {
    return [...this.imported.values()].map(({ statement }) => statement).sort();
  }

  /** What to write in front of a step's expression, so that later steps have its value. */
  declaration(step: Step, scope: Scope): string {
    const binding = String(step.id);
    if (!this.used.has(binding)) return '';
    const hoisted = this.hoisted.get(binding);
    if (hoisted) return `${hoisted} = `;
    return `const ${getOrCreate(scope.own, binding, () => scope.names.claim(wishFor(step), 'result'))} = `;
  }

  /** The same for an `await`, whose value takes the place of the promise. */
  redeclaration({ target }: Step, scope: Scope): string {
    const binding = String((target as Made).id);
    if (!this.used.has(`${binding} settled`)) return '';
    if (this.hoisted.has(binding)) return `${this.hoisted.get(binding)} = `;
    scope.own.set(binding, scope.names.claim(undefined, 'result'));
    return `const ${scope.own.get(binding)} = `;
  }

  /** The variable that keeps a property of a turn for other scopes, if one does. */
  keeperOf({ id }: Turn, key: string): string | undefined {
    return this.hoisted.get(`${id} ${key}`);
  }

  textOf(token: Token, scope: Scope): string {
    switch (token.$) {
      case 'stub':
        return this.stubs.get(token.id) as string;
      case 'builtin':
        if (!token.name.split('.').every(isIdentifier)) throw new Unprintable(token.name);
        return token.name;
      case 'export':
        return this.import(token) + token.path.slice(1).map(accessOf).join('');
      case 'made':
        return this.madeText(token, scope);
      case 'internal':
        throw new Unprintable(`${token.fn}, which its file doesn't export`);
    }
  }

  private madeText(token: Made, scope: Scope): string {
    const binding = this.bindingOf(token);
    const [first, ...rest] = token.path;
    if (!this.turns.has(token.id)) {
      const name = this.hoisted.get(binding) ?? scope.own.get(binding) ?? this.top.own.get(binding);
      return name + token.path.map(accessOf).join('');
    }
    const name = scope.turn?.id === token.id ? parameterText(first as string, scope.params) : this.hoisted.get(binding);
    return name + rest.map(accessOf).join('');
  }

  private bindingOf({ id, path }: Made): string {
    return this.turns.has(id) ? `${id} ${path[0]}` : String(id);
  }

  private import({ file, path: [key] }: Export): string {
    const exported = String(key);
    const declare = (): { name: string; statement: string } => {
      const name = this.top.names.claim(exported === 'default' ? this.nameOfDefault(file) : exported, 'lib');
      const as = isIdentifier(exported) ? exported : quoted(exported);
      const clause = exported === 'default' ? name : `{ ${name === as ? name : `${as} as ${name}`} }`;
      return { name, statement: `import ${clause} from ${quoted(specifierFor(file, this.file))};` };
    };
    return getOrCreate(this.imported, `${file}\n${exported}`, declare).name;
  }

  /** A class goes by its own name. */
  private nameOfDefault(file: string): string | undefined {
    const makes = ({ op, target }: Step): boolean =>
      op === 'new' && target?.$ === 'export' && target.file === file && `${target.path}` === 'default';
    return this.history.steps.find(makes)?.gives || nameOfFile(file);
  }

  private findUses(uses: [Token[], Turn | undefined][]): void {
    const homes = new Map<number, Turn>([...this.turns.values()].map((turn) => [turn.id, turn]));
    for (const turn of this.turns.values()) for (const { id } of turn.steps) homes.set(id, turn);
    const steps = this.history.steps.flatMap(stepsUnder).sort((a, b) => a.id - b.id);
    const awaited = new Set<number>();
    for (const step of steps) {
      for (const token of tokensOf(step))
        if (token.$ === 'made' && awaited.has(token.id)) this.used.add(`${token.id} settled`);
      if (step.op === 'await') awaited.add((step.target as Made).id);
    }
    for (const [tokens, turn] of uses) {
      for (const token of tokens.filter((each) => each.$ === 'made')) {
        const [binding, home] = [this.bindingOf(token), homes.get(token.id)];
        this.used.add(binding);
        // A stub's code is printed once, yet may use a variable both before and after the `await` that replaces its
        // promise with the value. So that variable is a hoisted `let`.
        const isSettledLater = turn && !home && awaited.has(token.id);
        if (isSettledLater) this.used.add(`${binding} settled`);
        if ((home && home !== turn) || isSettledLater)
          getOrCreate(this.hoisted, binding, () => this.top.names.claim(this.wishForKept(token, steps), 'kept'));
      }
    }
  }

  private wishForKept({ id, path: [key] }: Made, steps: Step[]): string | undefined {
    const turn = this.turns.get(id);
    if (!turn) return wishFor(steps.find((step) => step.id === id) as Step);
    const name = this.history.stubs[turn.stub]?.params[Number(key)] ?? String(key);
    return isIdentifier(name) ? `kept${name[0]?.toUpperCase()}${name.slice(1)}` : undefined;
  }

  /** Stubs are printed before the steps, and may use what those make. */
  private nameTopLevel(step: Step): void {
    this.declaration(step, this.top);
  }
}

export function parameterText(key: string, params: string[]): string {
  if (key === TURN.self) return 'this';
  const restAt = params.findIndex((param) => param.startsWith('...'));
  const isInRest = restAt !== -1 && Number(key) >= restAt;
  return isInRest ? `${params[restAt]?.slice(3)}[${Number(key) - restAt}]` : (params[Number(key)] as string);
}
