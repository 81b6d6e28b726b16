// Reads one file for what its code demands of its functions' parameters. It follows no order of statements.

import type { Node } from 'oxc-parser';
import { getOrCreate } from '../../collections.js';
import { functionName } from '../analyse/function-names.js';
import { type AnyFunction, forEachChild, isFunction, isRequire, namePath, stringLiteral } from '../syntax/ast.js';
import { boundNames, declaredNames, varNames } from '../syntax/bindings.js';
import { useFunction, useMethod } from './builtin-uses.js';
import { ITEM, KEY, type Kind, RESULT, Slot } from './demands.js';
import { bare, constantOf, keysOfTable } from './examples.js';
import { useOperator } from './operator-uses.js';
import { samplesOf } from './pattern-samples.js';

export interface UsedFunction {
  node: AnyFunction;
  /** The last step of its path. */
  name: string;
  params: Slot[];
  result: Slot;
  /** What it takes through `arguments`. */
  more?: Slot;
}

/** A call of what may be a function of the project, in this file or behind `specifier`. */
export interface OpenCall {
  name: string;
  specifier?: string;
  args: Slot[];
  result: Slot;
}

const INDEX = /^([ijkn]|\w*([iI]ndex|[iI]dx)|at|pos|mid|lo|hi|low|high|top)$/;

export class Uses {
  readonly functions: UsedFunction[] = [];
  readonly calls: OpenCall[] = [];
  /** By variable, the expression that it starts with, which may be a table or a pattern. */
  private readonly starts = new Map<string, Node>();
  private readonly imports = new Map<string, { specifier: string; name: string }>();
  private readonly scopes: Map<string, Slot>[] = [new Map()];
  private readonly ancestors: Node[] = [];
  private readonly within: UsedFunction[] = [];
  /** The slot of `this`. All of a file's classes share it, which seldom leads to a wrong guess. */
  private readonly self = new Slot();

  constructor(program: Node) {
    this.of(program);
  }

  /** The slot of a node's value. Reading a node notes all the demands in it. */
  of(node: Node | null | undefined): Slot {
    if (!node) return new Slot();
    this.ancestors.push(node);
    const slot = this.read(node);
    this.ancestors.pop();
    return slot ?? new Slot();
  }

  /** What a name stands for, where that is written in the file. */
  resolved(node: Node): Node {
    const inner = bare(node);
    return bare(this.starts.get(namePath(inner)?.at(-1) ?? '') ?? inner);
  }

  /** Notes that the slot may hold what the node is, if that is a constant. */
  likens(slot: Slot, node: Node): void {
    const start = this.resolved(node);
    const value = constantOf(start);
    if (typeof value === 'string' || typeof value === 'number') slot.samples.add(value);
    if (value === null) slot.isOptional = true;
    else if (Array.isArray(value)) slot.hints.add('array');
    else if (isFunction(start)) slot.hints.add('function');
    else if (value !== undefined && start.type !== 'Identifier') slot.hints.add(typeof value as Kind);
  }

  private read(node: Node): Slot | undefined {
    if (isFunction(node)) return void this.function(node);
    switch (node.type) {
      case 'Identifier':
        return this.variable(node.name);
      case 'ThisExpression':
        return this.self;
      case 'ParenthesizedExpression':
      case 'ChainExpression':
      case 'TSAsExpression':
      case 'TSNonNullExpression':
        return this.of(node.expression);
      case 'MemberExpression':
        return this.member(node);
      case 'CallExpression':
      case 'NewExpression':
        useOperator(this, node);
        return this.call(node);
      case 'VariableDeclarator':
        this.remember(node.id, node.init);
        return void this.bind(node.id, this.of(node.init));
      case 'ImportDeclaration':
        for (const each of node.specifiers) {
          const name = each.type === 'ImportSpecifier' ? namePath(each.imported)?.[0] : undefined;
          this.imports.set(each.local.name, { specifier: node.source.value, name: name ?? 'default' });
        }
        return undefined;
      case 'AssignmentExpression': {
        if (node.operator !== '=') return useOperator(this, node);
        if (/^(Object|Array)Expression$/.test(node.right.type)) this.remember(node.left, node.right);
        const value = this.of(node.right);
        this.bind(node.left, value);
        return value;
      }
      case 'ReturnStatement':
        return void this.of(node.argument).flowsTo.add(this.within.at(-1)?.result ?? new Slot());
      case 'ForOfStatement':
      case 'ForInStatement': {
        const [list, isOf] = [this.of(node.right), node.type === 'ForOfStatement'];
        list.needs.add(isOf ? 'sequence' : 'keyed');
        const target = node.left.type === 'VariableDeclaration' ? node.left.declarations[0]?.id : node.left;
        this.bind(target, list.part(isOf ? ITEM : KEY));
        return void this.of(node.body);
      }
      case 'ObjectExpression':
      case 'ArrayExpression':
        return this.holder(node);
      default:
        return useOperator(this, node) ?? void forEachChild(node, (child) => this.of(child));
    }
  }

  private variable(name: string): Slot {
    const running = name === 'arguments' && this.within.findLast(({ node }) => node.type !== 'ArrowFunctionExpression');
    if (running) {
      running.more ??= new Slot();
      return running.more;
    }
    const scope = this.scopes.findLast((each) => each.has(name)) ?? (this.scopes[0] as Map<string, Slot>);
    return getOrCreate(scope, name, () => new Slot(name));
  }

  private remember(target: Node, value: Node | null): void {
    const specifier = value && isRequire(value) ? stringLiteral(value.arguments[0]) : undefined;
    for (const name of specifier ? boundNames(target) : [])
      this.imports.set(name, { specifier: specifier as string, name: target.type === 'Identifier' ? 'default' : name });
    const name = namePath(target)?.at(-1);
    const isLasting = this.within.length === 0 || (value && 'regex' in value) || keysOfTable(value).length > 0;
    if (name && value && isLasting) this.starts.set(name, value);
  }

  private bind(target: Node | null | undefined, value: Slot): void {
    if (!target) return;
    if (target.type === 'AssignmentPattern') {
      value.isOptional = true;
      this.likens(value, target.right);
      this.of(target.right);
      this.bind(target.left, value);
    } else if (target.type === 'ObjectPattern') {
      value.needs.add('object');
      for (const each of target.properties)
        if (each.type === 'Property' && !each.computed) this.bind(each.value, value.part(keyOf(each.key)));
    } else if (target.type === 'ArrayPattern') {
      value.needs.add('array');
      for (const [i, each] of target.elements.entries()) this.bind(each, value.part(String(i)));
    } else if (target.type === 'RestElement') value.storedAs.push([this.of(target.argument), ITEM]);
    else if (target.type === 'TSParameterProperty') {
      this.bind(target.parameter, value);
      for (const name of boundNames(target.parameter)) value.flowsTo.add(this.self.part(name));
    } else if (target.type === 'MemberExpression' && target.object.type !== 'ThisExpression') {
      const name = target.computed ? ITEM : keyOf(target.property);
      if (target.computed) this.of(target.property).hints.add(this.isIndex(target.property) ? 'number' : 'string');
      value.storedAs.push([this.of(target.object), name]);
    } else value.flowsTo.add(this.of(target));
  }

  private function(node: AnyFunction): UsedFunction {
    const path = functionName(node, this.ancestors.slice(0, -1)) ?? '';
    const params = node.params.map((param) => {
      const pattern = param.type === 'TSParameterProperty' ? param.parameter : param;
      const plain = pattern.type === 'AssignmentPattern' ? pattern.left : pattern;
      return new Slot(/^(Object|Array)Pattern$/.test(plain.type) ? 'options' : boundNames(plain)[0]);
    });
    const used: UsedFunction = { node, name: path.split(/[./]/).at(-1) as string, params, result: new Slot() };
    const locals = [...node.params.flatMap((each) => boundNames('parameter' in each ? each.parameter : each))];
    if (node.body) locals.push(...varNames(node.body), ...blockNames(node.body));
    this.functions.push(used);
    this.within.push(used);
    this.scopes.push(new Map(locals.map((name) => [name, new Slot(name)])));
    for (const [i, param] of node.params.entries()) this.bind(param, params[i] as Slot);
    this.of(node.body).flowsTo.add(used.result);
    this.scopes.pop();
    this.within.pop();
    return used;
  }

  private holder(node: Node & { type: 'ObjectExpression' | 'ArrayExpression' }): Slot {
    const made = new Slot();
    for (const each of node.type === 'ArrayExpression' ? node.elements : node.properties) {
      if (each?.type === 'SpreadElement') {
        const spread = this.of(each.argument);
        spread.flowsTo.add(made);
        spread.hints.add(node.type === 'ArrayExpression' ? 'array' : 'keyed');
      } else if (each?.type === 'Property') {
        this.ancestors.push(each);
        this.of(each.value).storedAs.push([made, keyOf(each.key)]);
        this.ancestors.pop();
      } else this.of(each).storedAs.push([made, ITEM]);
    }
    return made;
  }

  private isIndex(node: Node): boolean {
    const key = bare(node);
    if (key.type === 'Identifier') return INDEX.test(key.name);
    return /^(Binary|Update)Expression$/.test(key.type) || typeof constantOf(key) === 'number';
  }

  private member(node: Node & { type: 'MemberExpression' }): Slot {
    const holder = this.of(node.object);
    holder.isOptional ||= node.optional;
    const name = node.computed ? stringLiteral(node.property) : keyOf(node.property);
    if (name === 'length') holder.needs.add('sequence');
    if (name !== undefined) return name === 'length' ? new Slot() : holder.part(name);
    const [key, isIndex] = [this.of(node.property), this.isIndex(node.property)];
    holder.needs.add(isIndex ? 'sequence' : 'keyed');
    key.hints.add(isIndex ? 'number' : 'string');
    if (!isIndex) for (const each of keysOfTable(this.resolved(node.object))) key.samples.add(each);
    return holder.part(ITEM);
  }

  private call(node: Node & { type: 'CallExpression' | 'NewExpression' }): Slot {
    const callee = bare(node.callee);
    const [path, result, before] = [namePath(callee) ?? [], new Slot(), this.functions.length];
    const args = node.arguments.map((arg) => this.of(arg.type === 'SpreadElement' ? arg.argument : arg));
    const callback = isFunction(node.arguments[0]) ? (this.functions[before]?.params ?? []) : [];
    if (useFunction(path.join('.'), { args, result, callback })) return result;
    if (callee.type !== 'MemberExpression' || callee.computed) return this.invoke(node, this.of(callee), args, path);
    const [method, receiver] = [keyOf(callee.property), this.of(callee.object)];
    if (method === 'call') return this.invoke(node, receiver, args.slice(1), path.slice(0, -1));
    if (method === 'apply' || method === 'bind') return this.invoke(node, receiver, [], []);
    receiver.isOptional ||= callee.optional;
    const isAsked = method === 'test' || method === 'exec';
    const [text, other] = isAsked ? [args[0], callee.object] : [receiver, node.arguments[0]];
    const pattern = other && this.resolved(other);
    if (text && pattern && 'regex' in pattern) {
      text.needs.add('string');
      for (const sample of samplesOf(pattern.regex.pattern)) text.samples.add(sample);
    } else if (pattern && /^((starts|ends)With|includes|indexOf|split)$/.test(method)) {
      const piece = constantOf(pattern);
      if (typeof piece === 'string')
        for (const each of [`${piece}ab`, `ab${piece}cd`, `ab${piece}`]) text?.samples.add(each);
    }
    if (/^(includes|indexOf|has|get)$/.test(method))
      for (const each of keysOfTable(this.resolved(callee.object))) args[0]?.samples.add(each);
    if (callee.object.type !== 'ThisExpression' && useMethod(method, receiver, { args, result, callback }))
      return result;
    if (isAsked) {
      receiver.needs.add('class RegExp');
      args[0]?.hints.add('string');
      return result;
    }
    return this.invoke(node, receiver.part(method), args, path.length > 0 ? path : ['', method]);
  }

  private invoke(
    node: Node & { arguments: Node[]; optional?: boolean },
    callee: Slot,
    args: Slot[],
    path: string[],
  ): Slot {
    callee.needs.add('function');
    callee.isOptional ||= !!node.optional;
    const names = node.arguments
      .slice(node.arguments.length - args.length)
      .map((arg) => namePath(arg)?.at(-1) ?? 'value');
    if (names.length > callee.argumentNames.length) callee.argumentNames = names;
    const [result, [first = ''], name] = [new Slot(), path, path.at(-1)];
    const parent = this.ancestors.slice(0, -1).findLast(({ type }) => !/^(Await|Chain)Expression$/.test(type));
    callee.part(RESULT).flowsTo.add(result);
    callee.part(RESULT).isUsed ||= parent?.type !== 'ExpressionStatement';
    const imported = this.imports.get(first);
    const isLocal = path.length === 1 && this.within.some(({ params }) => params.some((each) => each.name === name));
    if (name && !isLocal)
      this.calls.push({ name, ...(path.length === 1 ? imported : { specifier: imported?.specifier }), args, result });
    return result;
  }
}

function keyOf(key: Node): string {
  return 'name' in key ? `${key.type === 'PrivateIdentifier' ? '#' : ''}${key.name}` : String(constantOf(key));
}

/** The names that a function's blocks declare, at any depth. */
function blockNames(node: Node): string[] {
  const names = declaredNames(node);
  forEachChild(node, (child) => {
    if (!isFunction(child) && !child.type.endsWith('Expression')) names.push(...blockNames(child));
  });
  return names;
}
