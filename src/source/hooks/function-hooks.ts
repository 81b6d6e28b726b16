import type { Node } from 'oxc-parser';
import type { AnyFunction } from '../syntax/ast.js';
import { boundNames, mentionedNames, varNames } from '../syntax/bindings.js';
import type { Editor } from '../syntax/editor.js';
import { blockFunctions, bodyFunctionNames, setterDeclarations } from './block-functions.js';
import {
  capturedParams,
  destructureParams,
  hasSimpleParams,
  keywordForParams,
  mayUseAliases,
  sharesParams,
} from './parameters.js';

// The hooks go inside the function, so that it stays the same object with the same name, length and kind:
//
//   function f(a) { const __jc = wanted && enter(0, this, arguments); try { … } catch { fail } finally { leave } }
//
// Parameters with defaults or patterns run code before the body does. They move into an arrow that is called inside
// the `try`, and placeholders keep the function's length. A generator's body starts late, so its hook is a parameter.

export interface HookSite {
  node: AnyFunction;
  index: number;
  role: 'constructor' | 'field' | 'setter' | 'other';
  /** For a function of a case: how many functions it lies within, the probe aside. */
  nesting?: number;
  /** For code in the user's own process, where nothing is faked: the expression that gives the call's frame, if any. */
  liveEntry?: (self: string, args: string, newTarget: string) => string;
  /** Gives, once the body has been visited, what is to run first when an error `__je` leaves it. */
  onError?: () => string;
  editor: Editor;
  visit: (node: Node) => void;
}

function directivesOf({ body }: AnyFunction): Node[] {
  return body?.type === 'BlockStatement'
    ? body.body.filter((statement) => 'directive' in statement && statement.directive)
    : [];
}

/** Whether moving the body into a block, and the parameters into the body, leaves every name meaning the same. */
export function canHook(node: AnyFunction): boolean {
  if (node.body?.type !== 'BlockStatement') return true;
  if (node.params.flatMap(boundNames).includes('arguments')) return false;
  if (node.generator && directivesOf(node).length > 0) return false;
  const functions = bodyFunctionNames(node);
  const moved = !hasSimpleParams(node) && !node.generator;
  if (functions.length === 0 && !moved) return true;
  const vars = varNames(node.body);
  if (new Set(functions).size < functions.length || functions.some((name) => vars.has(name))) return false;
  const own = node.params.flatMap(boundNames);
  const outer = moved ? [...mentionedNames(node.params)].filter((name) => !own.includes(name)) : [];
  const hoisted = outer.length > 0 ? blockFunctions(node).map(({ name }) => name) : [];
  const needsCopyToo = moved && sharesParams(node) && capturedParams(node).some((name) => vars.has(name));
  return !needsCopyToo && !outer.some((name) => vars.has(name) || functions.includes(name) || hoisted.includes(name));
}

function placeholders({ node, role }: HookSite): string[] {
  const optional = node.params.findIndex(({ type }) => type === 'AssignmentPattern' || type === 'RestElement');
  // A setter must have one parameter, even where its length is 0.
  if (role === 'setter' && optional === 0) return ['__j0=void 0'];
  const count = optional === -1 ? node.params.length : optional;
  return Array.from({ length: count }, (_, i) => `__j${i}`);
}

export function returnedValue(node: AnyFunction): [open: string, close: string] {
  // The comma keeps a returned function from being named after the variable.
  if (!node.async) return ['__jv=(0,', ')'];
  // An async generator awaits what it returns.
  return [`__jv=__jinsta.${node.generator ? 'pause' : 'resolves'}(__jc,(`, '))'];
}

function opening({ node, index, role, nesting, liveEntry }: HookSite, args: string): string {
  const arrow = node.type === 'ArrowFunctionExpression';
  const self = role === 'constructor' || (arrow && role !== 'field') ? 'void 0' : 'this';
  const newTarget = arrow || node.async ? 'void 0' : 'new.target';
  if (liveEntry) return `const __jc=${liveEntry(self, args, newTarget)};let __jv;try{`;
  // A function that a helper of the probe makes is told which call of the helper made it.
  const enter = `__jinsta.enter(${index},${self},${args},${newTarget}${nesting === 1 ? ',__jm' : ''})`;
  const maker = nesting === 0 ? ',__jm=__jc' : '';
  const [open, close] = returnedValue(node);
  return `const __jc=__jinsta.gate.level>__jinsta.quiet[${index}]&&${enter}${maker};let __jv;try{if(__jc&&__jc.fake)return ${open}__jc.fake()${close};`;
}

function closing({ role, onError }: HookSite): string {
  const made = role === 'constructor' ? ',()=>this' : '';
  return `;__jv=void 0}catch(__je){${onError?.() ?? ''}__jc&&__jinsta.fail(__jc,__je);throw __je}finally{__jc&&__jinsta.leave(__jc,__jv${made})}`;
}

/** The body as statements: a block as it is, and an arrow's expression as a `return`. */
function visitBody({ node, editor, visit }: HookSite): void {
  const body = node.body as Node;
  const [open, close] = returnedValue(node);
  const setters = setterDeclarations(node);
  if (setters) editor.hide(directivesOf(node).at(-1)?.end ?? body.start + 1, setters);
  if (body.type !== 'BlockStatement') editor.hide(body.start, `return ${open}`);
  visit(body);
  if (body.type !== 'BlockStatement') editor.hide(body.end, close);
}

function wrapBody(site: HookSite, start: string): void {
  const { node, editor } = site;
  const body = node.body as Node;
  const block = body.type === 'BlockStatement';
  editor.hide(block ? (directivesOf(node).at(-1)?.end ?? body.start + 1) : body.start, `${block ? ';' : '{'}${start}`);
  visitBody(site);
  editor.hide(block ? body.end - 1 : body.end, closing(site) + (block ? '' : '}'));
}

function closingParen({ node, editor }: HookSite): number {
  return editor.findLast(')', node.params.at(-1)?.end ?? node.start, (node.body as Node).start);
}

function hookSimpleArrow(site: HookSite): void {
  const { node, editor } = site;
  const [last, paren, names] = [node.params.at(-1), closingParen(site), node.params.flatMap(boundNames)];
  // A function with a "use strict" of its own may have no rest parameter.
  const strict = directivesOf(node).length > 0;
  if (last && paren === -1 && !strict) {
    editor.hide(last.start, '(');
    editor.hide(last.end, ',...__jr)');
  } else if (!strict) {
    editor.hide(paren, last && editor.findLast(',', last.end, paren) === -1 ? ',...__jr' : '...__jr');
  }
  wrapBody(site, opening(site, `__jinsta.list([${names}],${strict ? '[]' : '__jr'})`));
}

/** Ends the list of `destructureParams`, which may have a comma at its end already. */
function lastItem(site: HookSite, item: string): string {
  const last = site.node.params.at(-1) as Node;
  return site.editor.findLast(',', last.end, closingParen(site)) === -1 ? `,${item}` : item;
}

function hookMovedParams(site: HookSite): void {
  const { node, editor, visit } = site;
  const [body, names, kept] = [node.body as Node, node.params.flatMap(boundNames), placeholders(site)];
  const arrow = node.type === 'ArrowFunctionExpression';
  const args = arrow ? '__ja' : 'arguments';
  const head = arrow ? `${[...kept, '...__jr']})=>{const __ja=__jinsta.list([${kept}],__jr);` : `${kept}){`;
  const declare = `${head}${opening(site, args)}${keywordForParams(node)} `;
  const isShared = sharesParams(node);
  editor.hide((node.params[0] as Node).start, isShared ? declare : `${declare}__jp=__jinsta.apply((`);
  if (isShared) {
    destructureParams(node, args, editor, visit);
    // The `)`, and an arrow's `=>`, are still there, and become part of a function that nothing calls.
    editor.hide(closingParen(site), lastItem(site, '__jp=('));
  } else for (const param of node.params) visit(param);
  const tail = isShared ? '0;' : `[${names}],${args})${names.map((name, i) => `,${name}=__jp[${i}]`).join('')};`;
  if (arrow) editor.hide(body.start, tail);
  else editor.hide(closingParen(site) + 1, `=>${tail}`);
  visitBody(site);
  editor.hide(body.end, `${closing(site)}}`);
}

function hookGenerator(site: HookSite): void {
  const { node, index, editor, visit } = site;
  const [paren, names] = [closingParen(site), node.params.flatMap(boundNames)];
  const isShared = sharesParams(node);
  const pattern = (bound: string[]): string => `[__jinsta.nothing]:{${bound.map((name, i) => `${i}:${name}`)}}`;
  // Shared parameters are declared first, and the arrow assigns to them.
  const declared = isShared ? `${pattern(names)}=[],${pattern(['__jc'])}` : pattern(['__jc', ...names]);
  const hook = `...{${declared}=__jinsta.start(${index},this,arguments,${isShared ? '()=>((' : '('}`;
  editor.hide(node.params[0]?.start ?? paren, [...placeholders(site), hook].join(','));
  if (isShared) {
    destructureParams(node, 'arguments', editor, visit);
    editor.hide(paren, lastItem(site, '0'));
  } else for (const param of node.params) visit(param);
  editor.hide(paren + 1, isShared ? ',[]))})' : `=>[${names}])})`);
  const faked = `if(__jc&&__jc.fake)return __jv=yield*__jinsta.delegate(__jc,__jc.fake(),${node.async});`;
  wrapBody(site, `let __jv;try{__jinsta.resume(__jc);${faked}`);
}

/** Adds the hooks around a function's body, and visits its parameters and body on the way. */
export function hookFunction(site: HookSite): void {
  const { node } = site;
  const names = node.params.flatMap(boundNames);
  const needsOwnParams = (): boolean => new Set(names).size < names.length || mayUseAliases(node);
  // A generator that keeps its parameters, as all live ones do, is seen when its body starts.
  if (node.generator && (site.liveEntry || needsOwnParams())) {
    for (const param of node.params) site.visit(param);
    wrapBody(site, opening(site, 'arguments'));
  } else if (node.generator) hookGenerator(site);
  else if (!hasSimpleParams(node)) hookMovedParams(site);
  else if (node.type === 'ArrowFunctionExpression') hookSimpleArrow(site);
  else wrapBody(site, opening(site, 'arguments'));
}

export function roleOf(node: AnyFunction, parent: Node | undefined): HookSite['role'] {
  if (!parent || !('value' in parent) || parent.value !== node) return 'other';
  if (parent.type === 'PropertyDefinition') return 'field';
  const kind = 'kind' in parent ? parent.kind : undefined;
  return kind === 'constructor' ? kind : kind === 'set' ? 'setter' : 'other';
}
