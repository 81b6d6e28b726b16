import type { Node } from 'oxc-parser';
import { type FunctionInfo, NEEDED, type Point } from '../../protocol/compiled.js';
import type { Exported } from '../../values/call.js';
import type { Format } from '../../values/format.js';
import { ANONYMOUS, nestedPath, PROBE_FN, pathOf } from '../../values/function-path.js';
import { CLASS_MARK } from '../../values/privacy.js';
import { mayConfigure } from '../analyse/configuring.js';
import { directiveAbove, functionName, numberTwins, remarksAbove, replacedName } from '../analyse/function-names.js';
import { propertyReads } from '../analyse/property-reads.js';
import type { ModuleState } from '../analyse/state.js';
import { changesObjects } from '../analyse/state.js';
import {
  type AnyFunction,
  forEachChild,
  isFunction,
  isPlainData,
  isRequire,
  stringLiteral,
  unwrap,
} from '../syntax/ast.js';
import { assignedNames, boundNames } from '../syntax/bindings.js';
import type { Editor } from '../syntax/editor.js';
import { awaitingLoop, loopWrapping } from './awaiting-loops.js';
import { countAhead, counterWrapping } from './counters.js';
import { hookFlow, mayAffectFlow } from './flow-hooks.js';
import { canHook, hookFunction, roleOf } from './function-hooks.js';
import { probeWrapping } from './probe-hooks.js';
import { placeOf, quotedAs, quotedText, type Wrapping } from './quoting.js';
import { turnWrapping } from './turns.js';

export interface InstrumentOptions {
  /** A package's calls aren't recorded, and the first function of a case is its probe. */
  role: 'project' | 'package' | 'case';
  /** For a case that jinsta wrote. An arrow without a block there only computes, and its calls are no results. */
  isWritten?: boolean;
  /** Whether to count lines and branches. */
  counts?: boolean;
  /** Whether to count the turns of loops. */
  countsTurns?: boolean;
  /** The source's line for an offset in the code; 0 in code that the compiler made up. */
  lineOf: (offset: number) => number;
  /** The source's lines, when it has a `@jinsta` comment. */
  commented: string[] | undefined;
  /** Exported variables, whose importers must hear of each assignment. */
  changingExports: ReadonlySet<string>;
  /** Top-level variables that a skipped statement may have left without a value. */
  fallible: ReadonlySet<string>;
  /** The globals that the code uses and the sandbox may lack: the browsers', and a few of Node's. */
  browserGlobals: ReadonlySet<string>;
  state: ModuleState;
  /** In a file of the project, the names that stand for packages. */
  packages?: ReadonlySet<string>;
  /** For a case: the names that it imports. */
  imported: string[];
  /** For a case: the hooks of its bare expressions, unless its text has them already. */
  bareExpressions?: ReadonlyMap<Node, Wrapping>;
  format: Format;
  /** How other files can reach what has this name at the top level, if they can. */
  exportOf: (name: string) => Exported | undefined;
  /** By class name, the members that TypeScript hides. */
  hidden: ReadonlyMap<string, string[]>;
}

interface Scope {
  node: AnyFunction;
  hooked: boolean;
  path: string;
  info?: FunctionInfo;
  index?: number;
}

/** Whether the variable is used in a way that the stand-in for a skipped value can't notice by itself. */
function isTested(node: Node, parent: Node | undefined): boolean {
  switch (parent?.type) {
    case 'UnaryExpression':
      return parent.operator === '!' || parent.operator === 'typeof';
    case 'BinaryExpression':
      return /^[!=]==?$/.test(parent.operator);
    case 'LogicalExpression':
      return parent.left === node || parent.operator === '&&';
    case 'SwitchStatement':
      return true;
    default:
      return parent !== undefined && 'test' in parent && parent.test === node;
  }
}

/** Whether the name stands where its value is read, so that a variable of that name must exist. */
function isRead(node: Node, parent: Node | undefined): boolean {
  switch (parent?.type) {
    case 'MemberExpression':
      return parent.object === node;
    case 'CallExpression':
    case 'NewExpression':
    case 'BinaryExpression':
    case 'LogicalExpression':
    case 'ReturnStatement':
    case 'IfStatement':
      return true;
    case 'VariableDeclarator':
      return parent.init === node;
    case 'AssignmentExpression':
      return parent.right === node;
    default:
      return false;
  }
}

/** Walks a module's code in the order of its text, and adds the hooks that the recorder and the loader need. */
export class Instrumenter {
  readonly requests = new Set<string>();
  /** The variables that are assigned to, whatever their scope. */
  readonly assigned = new Set<string>();
  openEnded = false;
  topLevelAwait = false;
  readonly points: Point[] = [];
  private readonly functions: FunctionInfo[] = [];
  private readonly depths: number[] = [];
  private readonly ancestors: Node[] = [];
  private readonly scopes: Scope[] = [];
  /** How many hooks so far stand where an error may quote them. */
  private quotes = 0;
  /** Where the latest hook was opened that may stand first in a statement. */
  private hookedStart = -1;

  constructor(
    private readonly editor: Editor,
    private readonly options: InstrumentOptions,
  ) {}

  /** Visits a part of a top-level statement. `outer` are the nodes around it, outermost first. */
  visitWithin(outer: Node[], node: Node): void {
    this.ancestors.push(...outer);
    this.visit(node);
    this.ancestors.length = 0;
  }

  finish(): FunctionInfo[] {
    numberTwins(this.functions, this.depths);
    return this.functions;
  }

  private readonly visit = (node: Node): void => {
    const { counts, countsTurns, bareExpressions } = this.options;
    const shown = bareExpressions?.get(node);
    const counted =
      (counts && this.counterWrapping(node)) || (countsTurns && turnWrapping(node, this.ancestors.at(-1))) || undefined;
    if (shown) {
      this.editor.insert(node.start, shown[0]);
      this.hookedStart = node.start;
    }
    if (counted?.[0]) this.editor.hide(node.start, NEEDED + counted[0]);
    this.visitUncounted(node);
    if (counted?.[1]) this.editor.hide(node.end, NEEDED + counted[1]);
    if (shown) this.editor.insert(node.end, shown[1]);
  };

  private counterWrapping(node: Node): [open: string, close: string] | undefined {
    const [parent, line] = [this.ancestors.at(-1), this.options.lineOf(node.start)];
    const isCounted = this.scopes.length > 0 && !this.scopes.some(({ info }) => info?.directive === 'ignore');
    if (!parent || !line || !isCounted) return undefined;
    const owner = this.scopes.findLast(({ info }) => info?.named)?.index ?? -1;
    const add = (kind: Point['kind']): number => this.points.push({ kind, line, owner }) - 1;
    const place = parent.type.endsWith('Expression') ? placeOf([...this.ancestors, node]) : 'free';
    if (place === 'free') {
      const [open = '', close = ''] = counterWrapping(node, parent, add) ?? [];
      return [open + (countAhead(node, parent, () => add('branch')) ?? ''), close];
    }
    // A count is worth less than an exact message. A comparison needs the hooks of both its operands.
    const operands = parent.type === 'BinaryExpression' ? [parent.left, parent.right] : [node];
    if (place === 'iterated' || !operands.every(quotedText) || !this.catchesErrorsOf(node)) return undefined;
    const wrapping = counterWrapping(node, parent, add);
    return wrapping && this.quoted(node, wrapping);
  }

  /** Whether an error of this expression passes through the hooks of the present function. */
  private catchesErrorsOf({ start }: Node): boolean {
    const { node, hooked } = this.scopes.at(-1) as Scope;
    const isInField = this.ancestors.slice(this.ancestors.lastIndexOf(node)).some(({ type }) => type === 'ClassBody');
    return hooked && !isInField && !(node.generator && start < (node.body as Node).start);
  }

  private quoted(node: Node, wrapping: Wrapping): Wrapping {
    this.quotes++;
    return this.bracketed(node, quotedAs(quotedText(node), wrapping));
  }

  /** A bracket at the start of a statement would continue the line before, unless another hook stands in front of it. */
  private bracketed(node: Node, [open, close]: Wrapping): Wrapping {
    const isFirst = this.startsStatement(node) && this.hookedStart !== node.start;
    this.hookedStart = node.start;
    return [isFirst ? `0,${open}` : open, close];
  }

  /** A hook for the last of the ancestors, in a form that no error's message shows. */
  private unseen(node: Node, wrapping: Wrapping | undefined): Wrapping | undefined {
    return wrapping && placeOf(this.ancestors) !== 'free' ? this.quoted(node, wrapping) : wrapping;
  }

  /** Gives, after more has been visited, the code that takes the marks of its hooks out of the error `__je`. */
  private unquoting(): () => string {
    const before = this.quotes;
    return () => (this.quotes > before ? '__jinsta.unquote(__je);' : '');
  }

  private visitUncounted(node: Node): void {
    if (node.type === 'Literal') return;
    if (isFunction(node)) {
      this.visitFunction(node);
      return;
    }
    const parent = this.ancestors.at(-1);
    this.ancestors.push(node);
    this.note(node);
    const iterated = parent?.type === 'ForOfStatement' && parent.await && parent.right === node;
    if (iterated)
      this.editor.hide(node.start, `${NEEDED}${this.scopes.at(-1)?.hooked ? '' : '__jq='}__jinsta.carryEach(`);
    const unquoting = parent?.type === 'TryStatement' && parent.block === node ? this.unquoting() : undefined;
    const needed = this.loaderWrapping(node, parent);
    const wrapping = needed ?? this.unseen(node, this.recorderWrapping(node, parent));
    const mark = needed ? NEEDED : '';
    if (wrapping?.[0]) this.editor.hide(node.start, mark + wrapping[0]);
    // What is awaited carries AsyncLocalStorage's stores across.
    const carried = node.type === 'AwaitExpression';
    if (carried) this.editor.hide(node.start + 'await'.length, `${NEEDED}__jinsta.carry(`);
    if (!this.visitFlow(node) && !isPlainData(node)) forEachChild(node, this.visit);
    if (carried) this.editor.hide(node.end, `${NEEDED})`);
    if (wrapping?.[1]) this.editor.hide(node.end, mark + wrapping[1]);
    if (iterated) this.editor.hide(node.end, `${NEEDED})`);
    // The error must be right before the code's own `catch` sees it.
    if (unquoting?.()) {
      this.editor.hide(node.start, `${NEEDED}{try`);
      this.editor.hide(node.end, `${NEEDED}catch(__je){${unquoting()}throw __je}}`);
    }
    this.ancestors.pop();
  }

  private note(node: Node): void {
    if (node.type === 'ThisExpression' || node.type === 'Super') this.noteUse('ignoresThis');
    if (node.type === 'Identifier' && (node.name === 'arguments' || node.name === 'eval')) this.noteUse('sees');
    if (node.type === 'AssignmentExpression' || node.type === 'UpdateExpression')
      for (const name of assignedNames(node)) this.assigned.add(name);
    if (node.type === 'ForInStatement' || node.type === 'ForOfStatement')
      for (const name of boundNames(node.left)) this.assigned.add(name);
    if (node.type === 'ClassBody' && this.options.role !== 'package') this.markClass(node);
    const awaits = node.type === 'AwaitExpression' || (node.type === 'ForOfStatement' && node.await);
    if (awaits && this.scopes.length === 0) this.topLevelAwait = true;
    if (node.type === 'MemberExpression' && node.object.type === 'MetaProperty')
      this.openEnded ||= (node.property as { name?: string }).name === 'glob';
    const request = node.type === 'ImportExpression' ? node.source : isRequire(node) ? node.arguments[0] : undefined;
    if (!request) return;
    const specifier = stringLiteral(request);
    if (specifier === undefined) this.openEnded = true;
    else this.requests.add(specifier);
  }

  /** `this` and `arguments` belong to the nearest function that is no arrow, and are seen by the arrows on the way. */
  private noteUse(disproved: 'ignoresThis' | 'sees'): void {
    for (const { node, info } of this.scopes.toReversed()) {
      if (info) delete info[disproved];
      if (node.type !== 'ArrowFunctionExpression') return;
    }
  }

  /** The mark tells the project's classes from packages', and names their private fields. */
  private markClass(body: Node): void {
    const { id } = this.ancestors.at(-2) as { id: { name: string } | null };
    this.editor.hide(body.start + 1, `${NEEDED}${CLASS_MARK}${this.options.hidden.get(id?.name ?? '') ?? ''}*/`);
  }

  private exportOf(path: string): Exported | undefined {
    const [top = '', ...members] = pathOf(path).steps;
    const hidden = this.options.hidden.get(top);
    const isPublic = (name: string): boolean => !/^[_#]/.test(name) && !hidden?.includes(name);
    return this.scopes.length === 1 && members.every(isPublic) ? this.options.exportOf(top) : undefined;
  }

  private visitFlow(node: Node): boolean {
    const scope = this.scopes.at(-1);
    if (!scope?.hooked || !mayAffectFlow(node)) return false;
    const { editor, ancestors, visit } = this;
    return hookFlow(node, { owner: scope.node, inProbe: this.options.role === 'case', ancestors, editor, visit });
  }

  private loaderWrapping(node: Node, parent: Node | undefined): [open: string, close?: string] | undefined {
    const { role, fallible, changingExports, packages } = this.options;
    // In a hooked function, the hooks for its flow do this.
    const loop = !this.scopes.at(-1)?.hooked && parent?.type !== 'LabeledStatement' && awaitingLoop(node);
    if (loop) return loopWrapping(loop);
    if (packages && this.scopes.length > 0 && mayConfigure(node, packages)) return ['__jinsta.configures(),'];
    if (node.type === 'ImportExpression' || (node.type === 'MetaProperty' && node.meta.name === 'import'))
      return placeOf(this.ancestors) === 'free' ? ['__jinsta.'] : this.bracketed(node, ['(__jinsta?.', ')']);
    if (changingExports.size > 0 && assignedNames(node).some((name) => changingExports.has(name)))
      return this.unseen(node, ['__jinsta.assigned(', ')']);
    if (node.type === 'Identifier' && this.options.browserGlobals.has(node.name) && isRead(node, parent))
      return this.unseen(node, ['__jinsta.browser(()=>', ')']);
    const tested =
      role !== 'package' && node.type === 'Identifier' && fallible.has(node.name) && isTested(node, parent);
    return tested ? this.unseen(node, ['__jinsta.use(', ')']) : undefined;
  }

  private startsStatement({ start }: Node): boolean {
    return this.ancestors.findLast(({ type }) => type === 'ExpressionStatement')?.start === start;
  }

  private recorderWrapping(node: Node, parent: Node | undefined): [open: string, close: string] | undefined {
    const { role } = this.options;
    if (role === 'package') return undefined;
    // A class takes its name from the field only if nothing stands between them.
    const isClass = unwrap(node).type === 'ClassExpression';
    // Fields are set up before the constructor's hook runs, and what they call is no call of the probe's.
    if (parent?.type === 'PropertyDefinition' && parent.value === node && !isInert(node) && !isClass) {
      return ['__jinsta.fieldEnds(__jinsta.fieldStarts(),', ')'];
    }
    return role === 'case' ? probeWrapping(this.ancestors, this.options.imported) : undefined;
  }

  private visitFunction(node: AnyFunction): void {
    const { role, lineOf } = this.options;
    const outer = this.scopes.at(-1)?.path ?? '';
    const replaced =
      role === 'case' && this.options.format.recordsExpressions ? replacedName(node, this.ancestors.at(-1)) : undefined;
    const name =
      role === 'case' && this.scopes.length === 0 ? PROBE_FN : (replaced ?? functionName(node, this.ancestors));
    const path = nestedPath(outer, name ?? ANONYMOUS);
    const isAdded = boundNames(node.params[0] ?? null)[0] === '__jx' || (this.options.isWritten && node.expression);
    const line = role === 'package' || isAdded ? 0 : lineOf(node.start);
    const hooked = line > 0 && canHook(node);
    const siteRole = roleOf(node, this.ancestors.at(-1));
    this.scopes.push({ node, hooked, path: name ? path : outer });
    this.ancestors.push(node);
    if (hooked) {
      const index = this.register(node, { fn: path, line, named: name !== undefined });
      hookFunction({
        node,
        index,
        role: siteRole,
        nesting: this.nestingInProbe(),
        onError: this.unquoting(),
        editor: this.editor,
        visit: this.visit,
      });
    } else forEachChild(node, this.visit);
    this.ancestors.pop();
    this.scopes.pop();
  }

  /** Only a plain, hooked helper hands its call to the functions in its body. */
  private nestingInProbe(): number | undefined {
    const [, helper] = this.scopes;
    const counts =
      this.options.role === 'case' &&
      this.options.format.recordsExpressions &&
      helper?.hooked &&
      !helper.node.generator;
    return counts ? this.scopes.length - 2 : undefined;
  }

  private register(node: AnyFunction, identity: Pick<FunctionInfo, 'fn' | 'line' | 'named'>): number {
    const params = node.params.map((param) => boundNames(param).join(' '));
    const info: FunctionInfo = {
      ...identity,
      params,
      form: node.generator ? 'generator' : node.async ? 'async' : 'sync',
    };
    if (node.type === 'ArrowFunctionExpression') info.arrowParams = node.params.length;
    if (node.expression) info.concise = true;
    if (this.options.counts)
      Object.assign(info, { reads: propertyReads(node), changes: changesObjects(node) || undefined });
    if ((this.ancestors.at(-2) as { kind?: string } | undefined)?.kind === 'get') info.getter = true;
    const { uses, stateful } = this.options.state.usedBy(node);
    if (uses.length > 0) info.uses = uses;
    if (stateful) info.stateful = true;
    const variables = this.options.state.reachedBy(node);
    if (variables.length > 0) info.variables = variables;
    if (node.params.at(-1)?.type !== 'RestElement') info.sees = node.params.length;
    if (this.options.role === 'case') info.ignoresThis = true;
    else if (info.named) info.exported = this.exportOf(info.fn);
    Object.assign(this.scopes.at(-1) as Scope, { info, index: this.functions.length });
    const { commented = [] } = this.options;
    const directive = directiveAbove(commented, info.line, ['fake', 'real', 'ignore']);
    if (directive) info.directive = directive;
    if (remarksAbove(commented, info.line).some((remark) => /@internal\b/.test(remark))) info.isInternal = true;
    this.depths.push(this.scopes.length);
    return this.functions.push(info) - 1;
  }
}

/** Whether evaluating the expression runs no code and can't fail. */
export function isInert(expression: Node): boolean {
  const node = unwrap(expression);
  return node.type === 'Literal' || isFunction(node) || (node.type === 'ClassExpression' && !node.superClass);
}
