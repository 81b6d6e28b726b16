// Hooks for code that runs in the user's own process, after the user's own compiler. harvest/watch/hooks.ts hears them.

import type { Node } from 'oxc-parser';
import type { LiveFile, LiveFunction } from '../../protocol/harvest.js';
import { ANONYMOUS, nestedPath } from '../../values/function-path.js';
import { functionName, nameBeforeCompiling, numberTwins } from '../analyse/function-names.js';
import { propertyReads } from '../analyse/property-reads.js';
import { hookFlow } from '../hooks/flow-hooks.js';
import { canHook, hookFunction, roleOf } from '../hooks/function-hooks.js';
import type { Wrapping } from '../hooks/quoting.js';
import { placeOf } from '../hooks/quoting.js';
import { type AnyFunction, forEachChild, isFunction, namePath, unwrap } from '../syntax/ast.js';
import { undeclaredNames } from '../syntax/bindings.js';
import { Editor } from '../syntax/editor.js';
import { parse } from '../syntax/parse.js';
import { describeFunction } from './describe.js';
import { functionNeedsBox, objectNeedsBox, ownVariable } from './identity.js';
import { moduleShapeOf } from './module-shape.js';

export interface LiveOptions extends Pick<LiveFile, 'role'> {
  /** The expression that gives the hooks. */
  hooks: string;
  /** Whether a runner may have put the module into a function. */
  mayBeWrapped: boolean;
  /** For code that Node itself runs as an ES module: the URL by which it can import itself. */
  url?: string;
}

interface Scope {
  node: AnyFunction;
  hooked: boolean;
  path: string;
}

/** Stands for a module's top level, whose `await`s are hooked as a function's are. */
const TOP_LEVEL = { type: 'FunctionExpression', async: true, params: [], body: { type: 'BlockStatement', body: [] } };

/** Compilers export a name through a getter, and their helpers copy exports. Neither is a function of the project. */
function isCompilersGetter({ params, body }: AnyFunction, parent: Node | undefined): boolean {
  const only = (node: Node | null): Node | null => {
    if (node?.type === 'BlockStatement' && node.body.length === 1) return only(node.body[0] as Node);
    if (node?.type === 'TryStatement') return only(node.block);
    return node?.type === 'ReturnStatement' ? node.argument : node;
  };
  const given = params.length === 0 ? only(body) : null;
  if (given?.type === 'MemberExpression' && given.computed)
    return parent?.type === 'Property' && namePath(parent.key)?.[0] === 'get';
  return !!given && (namePath(given)?.[0] ?? 'this') !== 'this';
}

const COMPILERS_HELPER = /^(__\w+|_(export\w*|interop\w+|getRequireWildcardCache))$/;

/** What the code asks of the clock, of chance or of the timers. */
function askedBy(node: Node): 'time' | 'draw' | 'timer' | undefined {
  if (node.type !== 'CallExpression' && node.type !== 'NewExpression') return undefined;
  const path = namePath(node.callee) ?? [];
  if (node.type === 'NewExpression') return path.at(-1) === 'Date' && node.arguments.length === 0 ? 'time' : undefined;
  if (/^set(Timeout|Interval)$/.test(`${path.at(-1)}`) && node.arguments.length > 0) return 'timer';
  if (node.arguments.length > 0 || path[0] === 'this') return undefined;
  return path.at(-1) === 'now' ? 'time' : path.at(-1) === 'random' ? 'draw' : undefined;
}

class LiveInstrumenter {
  readonly functions: LiveFunction[] = [];
  readonly depths: number[] = [];
  /** The names that are read of the global object, as in `globalThis.DEBUG`. */
  readonly globals = new Set<string>();
  private readonly ancestors: Node[] = [];
  private readonly scopes: Scope[] = [];
  private readonly boxes = new Map<Node, string>();

  constructor(
    private readonly editor: Editor,
    private readonly role: LiveFile['role'],
  ) {}

  readonly visit = (node: Node): void => {
    if (node.type === 'Literal') return;
    const [open, close] = this.wrapping(node) ?? [];
    if (open) this.editor.hide(node.start, open);
    if (isFunction(node)) this.visitFunction(node);
    else {
      this.ancestors.push(node);
      if (node.type === 'ClassBody') this.hookClass(node);
      if (!this.visitFlow(node) && !this.visitTimer(node)) forEachChild(node, this.visit);
      this.ancestors.pop();
    }
    if (close) this.editor.hide(node.end, close);
  };

  private wrapping(node: Node): Wrapping | undefined {
    const parent = this.ancestors.at(-1);
    const needsBox = isFunction(node)
      ? functionNeedsBox(node, this.ancestors)
      : node.type === 'ObjectExpression' && objectNeedsBox(node, this.ancestors);
    if (needsBox && placeOf([...this.ancestors, node]) === 'free') {
      this.boxes.set(node, `__js${this.boxes.size}`);
      return [`__jinsta.box(${this.boxes.get(node)}=>(`, '))'];
    }
    if (this.role === 'caller') return undefined;
    if (node.type === 'MemberExpression' && /^global(This)?$/.test(`${namePath(node.object)}`))
      this.globals.add(`${namePath(node)?.[1]}`);
    const asked = askedBy(node);
    // The hook is an optional call, since V8's error messages don't quote the callee of one.
    const isSeen = (asked === 'time' || asked === 'draw') && placeOf([...this.ancestors, node]) !== 'iterated';
    if (isSeen) return [`__jinsta.${asked}?.(`, ')'];
    // Fields are set up before the constructor's hook runs, and what they call is no call from outside.
    const isField = parent?.type === 'PropertyDefinition' && parent.value === node && !parent.static;
    const runsCode = !/^(Literal|Identifier|ClassExpression)$/.test(unwrap(node).type) && !isFunction(unwrap(node));
    return isField && runsCode ? ['__jinsta.within(()=>(', '))'] : undefined;
  }

  private visitTimer(node: Node): boolean {
    if (node.type !== 'CallExpression' || this.role === 'caller' || askedBy(node) !== 'timer') return false;
    this.visit(node.callee);
    this.editor.hide((node.arguments[0] as Node).start, '...__jinsta.timer(');
    for (const argument of node.arguments) this.visit(argument);
    this.editor.hide((node.arguments.at(-1) as Node).end, ')');
    return true;
  }

  private visitFlow(node: Node): boolean {
    const scope = this.scopes.at(-1);
    const isOutOfReach = scope ? !scope.hooked : node.type === 'ReturnStatement';
    if (isOutOfReach) return false;
    const { editor, ancestors, visit } = this;
    return hookFlow(node, {
      owner: scope?.node ?? (TOP_LEVEL as unknown as AnyFunction),
      inProbe: false,
      ancestors,
      editor,
      visit,
    });
  }

  private entry(index: number, self: string, args: string, newTarget: string, identity = 'void 0'): string {
    return `__jinsta.gate.level>__jinsta.quiet[${index}]&&__jinsta.enter(${index},${self},${args},${newTarget},${identity})`;
  }

  /**
   * Adds a marker comment, by which `Sites.roleOf` knows the class's file. A class without a constructor is given one,
   * so that `new` is seen.
   */
  private hookClass(body: Node & { type: 'ClassBody' }): void {
    this.editor.hide(body.start + 1, '/*__jinsta.*/');
    const hasConstructor = body.body.some((member) => 'kind' in member && member.kind === 'constructor');
    if (hasConstructor || this.role !== 'source') return;
    const { id, superClass } = this.ancestors.at(-2) as Node & { type: 'ClassDeclaration' };
    const fn = nestedPath(this.scopes.at(-1)?.path ?? '', id?.name ?? '(class)');
    const index = this.register({ fn, named: false, form: 'sync', params: superClass ? ['...args'] : [] });
    const entry = this.entry(index, 'void 0', '__ja', 'new.target');
    const guarded = `try{${superClass ? 'super(...__ja)' : ''}}catch(__je){__jc&&__jinsta.fail(__jc,__je);throw __je}`;
    const leave = 'finally{__jc&&__jinsta.leave(__jc,void 0,()=>this)}';
    this.editor.hide(body.start + 1, `constructor(...__ja){const __jc=${entry};${guarded}${leave}}`);
  }

  private identityOf(node: AnyFunction): string | undefined {
    const holder = this.ancestors.findLast(({ type }) => type !== 'ParenthesizedExpression' && type !== 'Property');
    const box = this.boxes.get(node) ?? (holder?.type === 'ObjectExpression' ? this.boxes.get(holder) : undefined);
    return ownVariable(node, this.ancestors) ?? (box && `${box}.value`);
  }

  private register(info: LiveFunction): number {
    this.depths.push(this.scopes.length);
    return this.functions.push(info) - 1;
  }

  private visitFunction(node: AnyFunction): void {
    const { editor, ancestors, visit } = this;
    const [outer, parent] = [this.scopes.at(-1)?.path ?? '', ancestors.at(-1)];
    const name = nameBeforeCompiling(ancestors) ?? functionName(node, ancestors);
    if (this.scopes.length === 0 && COMPILERS_HELPER.test(name ?? '')) return;
    const path = nestedPath(outer, name ?? ANONYMOUS);
    const isExportGetter = this.scopes.length === 0 && ancestors.some(isExportCall) && isCompilersGetter(node, parent);
    const [hooked, identity] = [!isExportGetter && canHook(node), this.identityOf(node)];
    this.scopes.push({ node, hooked, path: name ? path : outer });
    ancestors.push(node);
    if (hooked) {
      const index = this.register(
        describeFunction(node, path, !!name, this.role === 'source' ? undefined : editor.source),
      );
      const liveEntry = (self: string, args: string, newTarget: string): string =>
        this.entry(index, self, args, newTarget, identity);
      hookFunction({ node, index, role: roleOf(node, parent), liveEntry, editor, visit });
    } else forEachChild(node, visit);
    ancestors.pop();
    this.scopes.pop();
  }
}

function isExportCall(node: Node): boolean {
  return (
    node.type === 'CallExpression' &&
    /^(Object\.defineProperty|_+\w*export\w*)$/i.test(`${namePath(node.callee)?.join('.')}`)
  );
}

/** `code` with the hooks, each line where it was. Throws a SourceSyntaxError for what is not plain JavaScript. */
export function instrumentLive(code: string, options: LiveOptions): { code: string; info: Omit<LiveFile, 'file'> } {
  const { role, url } = options;
  const { program, comments, module } = parse(code, ['js']);
  const editor = new Editor(code, comments, options.hooks);
  const { statements, start, end, namespace } = moduleShapeOf(program, code.length, options.mayBeWrapped);
  const importsItself = role !== 'caller' && url && module.hasModuleSyntax;
  const exports = importsItself ? '__jn' : (namespace ?? '(typeof module=="object"&&module&&module.exports)');
  editor.hide(start, `;var __jc=__jinsta.loads(()=>${exports},${!!(importsItself || namespace)});`);
  const instrumenter = new LiveInstrumenter(editor, role);
  for (const statement of statements) instrumenter.visit(statement);
  const selfImport = importsItself ? `import*as __jn from${JSON.stringify(url)};` : '';
  // A declaration leaves a script's value as it is.
  const ending = `;var __jl=__jinsta.pause(__jc);${selfImport}`;
  if (end < code.length) editor.hide(end, ending);
  const hooked = editor.toString() + (end < code.length ? '' : `\n${ending.replace('__jinsta', options.hooks)}`);
  // Code that the hooks have broken must not reach the user's program.
  parse(hooked, ['js']);
  const { functions, depths, globals } = instrumenter;
  numberTwins(functions, depths);
  const [undeclared, reads] = role === 'source' ? [undeclaredNames(program), []] : [[], propertyReads(program)];
  return { code: hooked, info: { role, functions, globals: [...new Set([...undeclared, ...globals])], reads } };
}
