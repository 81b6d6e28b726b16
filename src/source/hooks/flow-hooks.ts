import type { Node } from 'oxc-parser';
import { NEEDED } from '../../protocol/compiled.js';
import { type AnyFunction, forEachChild, unwrap } from '../syntax/ast.js';
import type { Editor } from '../syntax/editor.js';
import { type AwaitingLoop, awaitingLoop, loopWrapping } from './awaiting-loops.js';
import { replacingFunctions, setterOf } from './block-functions.js';
import { returnedValue } from './function-hooks.js';
import { placeOf, type Wrapping } from './quoting.js';

// Hooks for the places where control leaves a hooked function or comes back to it.

export interface FlowSite {
  owner: AnyFunction;
  /** Whether `owner` is the probe or is written in it. */
  inProbe: boolean;
  ancestors: readonly Node[];
  editor: Editor;
  visit: (node: Node) => void;
}

function wrap({ editor, visit }: FlowSite, node: Node, open: string, close: string): void {
  editor.hide(node.start, open);
  visit(node);
  editor.hide(node.end, close);
}

/** V8 has the same words for an optional call as for `await` and `yield`, and names no hook in it. */
const RESUME: Wrapping = ['__jinsta.resume?.(__jc,', ')'];

/**
 * Where nothing may go around an `await`, this waits for the same promise just ahead of it, and so resumes the frame
 * just before the function goes on. The async arrow gives the `Promise` that `await` itself uses.
 */
const RESUME_AHEAD =
  '(__jw=>{if(__jc){__jw=(async()=>{})().constructor.resolve(__jw);(async()=>{try{await __jw}catch{}__jinsta.resume(__jc)})()}return __jw})';

/** Has an error be worded by the value alone, as it is for a variable. */
const byValue = ([open, close]: Wrapping): Wrapping => [`1?[${open}`, `${close}][0]:0`];

function hookReturn(node: Node & { type: 'ReturnStatement' }, site: FlowSite): void {
  // With a value of any kind, an async generator's `return` would take a turn longer.
  if (node.argument) wrap(site, node.argument, ...returnedValue(site.owner));
  else site.editor.hide(node.start, '{__jv=void 0;');
  if (!node.argument) site.editor.hide(node.end, '}');
  else if (site.editor.source[node.end - 1] !== ';') site.editor.hide(node.end, ';');
}

function hookAwait(node: Node & { type: 'AwaitExpression' }, site: FlowSite): void {
  const isIterated = placeOf(site.ancestors) === 'iterated';
  const hooks = ['__jinsta.pause(__jc,', isIterated && `${RESUME_AHEAD}(`, site.inProbe && '__jinsta.awaited('];
  const opened = hooks.filter(Boolean);
  if (!isIterated) site.editor.hide(node.start, RESUME[0]);
  wrap(site, node.argument, opened.join(''), ')'.repeat(opened.length));
  if (!isIterated) site.editor.hide(node.end, RESUME[1]);
}

function resumeAfterYield({ ancestors, owner }: FlowSite): Wrapping | undefined {
  if (placeOf(ancestors) !== 'iterated') return RESUME;
  // To V8's messages one `yield` is as good as another.
  if (!owner.async) return ['yield*function*(__jw){return __jinsta.resume(__jc,__jw)}(', ')'];
  // In an async generator that would take turns of the queue, so the next statement resumes instead.
  return undefined;
}

function hookYield(node: Node & { type: 'YieldExpression' }, site: FlowSite): void {
  const [open, close] = resumeAfterYield(site) ?? [];
  if (open) site.editor.hide(node.start, open);
  if (!node.argument) site.editor.hide(node.end, '__jinsta.yields(__jc)');
  else if (node.delegate) {
    const delegate: Wrapping = ['__jinsta.delegate(__jc,', `,${site.owner.async})`];
    const isVariable = /^(Identifier|ThisExpression)$/.test(unwrap(node.argument).type);
    wrap(site, node.argument, ...(isVariable ? byValue(delegate) : delegate));
  } else wrap(site, node.argument, '__jinsta.yields(__jc,', ')');
  if (close) site.editor.hide(node.end, close);
}

function hookForAwait(node: Node, loop: AwaitingLoop, site: FlowSite): void {
  const isOutermost = site.ancestors.at(-2)?.type !== 'LabeledStatement';
  const [open, close] = loopWrapping(loop, '__jinsta.resume(__jc)');
  if (isOutermost) site.editor.hide(node.start, open);
  if (node === loop) {
    site.visit(loop.left);
    wrap(site, loop.right, '__jq=__jinsta.pause(__jc,', ')');
    wrap(site, loop.body, 'try{__jq=__jinsta.resume(__jc);', '}finally{__jinsta.pause(__jc)}');
  } else forEachChild(node, site.visit);
  if (isOutermost) site.editor.hide(node.end, close);
}

/** A rejected `await` skips the hook around it, and lands in one of these blocks. */
function isLanding(node: Node, { ancestors, owner }: FlowSite): boolean {
  const parent = ancestors.at(-2);
  const lands = parent?.type === 'CatchClause' || (parent?.type === 'TryStatement' && parent.finalizer === node);
  return lands && node.type === 'BlockStatement' && (owner.async || owner.generator);
}

/** For a block, or what else holds statements: resumes after a landing, and has functions replace their namesakes. */
function hookBlock(node: Node, site: FlowSite): boolean {
  const lands = isLanding(node, site);
  const replacing = replacingFunctions(site.owner).filter(({ parent }) => parent === node);
  if (!lands && replacing.length === 0) return false;
  if (lands) site.editor.hide(node.start + 1, '__jinsta.resume(__jc);');
  // A function that is the whole branch of an `if` has a block of its own.
  const [open, close] = node.type === 'IfStatement' ? '{}' : '';
  forEachChild(node, (child) => {
    const name = replacing.find((each) => each.node === child)?.name;
    if (name) wrap(site, child, open ?? '', `${setterOf(name)}(${name});${close ?? ''}`);
    else site.visit(child);
  });
  return true;
}

/** Whether only the end of its line closes the statement, and the next line could go on from a hook's `)`. */
function isOpenEnded(node: Node, { ancestors, editor: { source } }: FlowSite): boolean {
  if (!/^((Expression|Throw)Statement|VariableDeclaration)$/.test(node.type) || source[node.end - 1] === ';')
    return false;
  const isDirective = 'directive' in node && !!node.directive;
  const parent = ancestors.at(-2);
  const isLoopHead = parent?.type.startsWith('For') && 'body' in parent && parent.body !== node;
  return !isDirective && !isLoopHead && /^\s*[([`+\-/]/.test(source.slice(node.end, node.end + 200));
}

function hookOpenEnded(node: Node, site: FlowSite): void {
  forEachChild(node, site.visit);
  site.editor.hide(node.end, `${NEEDED};`);
}

const isAsyncGenerator = ({ async, generator }: AnyFunction): boolean => async && generator;

/** The loop's subject may be a `yield` that no hook goes around. */
function hookLoopBody(loop: Node & { type: 'ForOfStatement' }, site: FlowSite): void {
  site.visit(loop.left);
  site.visit(loop.right);
  wrap(site, loop.body, '{__jinsta.resume(__jc);', '}');
}

/** Whether the statement may be the first to run after a `yield` that no hook goes around. */
function followsYield(node: Node, { ancestors, owner }: FlowSite): boolean {
  const parent = ancestors.at(-2);
  const isListed = parent?.type === 'BlockStatement' || (parent?.type === 'SwitchCase' && parent.test !== node);
  return isAsyncGenerator(owner) && isListed && node.type !== 'FunctionDeclaration';
}

/** A quick test that spares most nodes the others. */
export function mayAffectFlow({ type }: Node): boolean {
  return (
    type === 'AwaitExpression' || type === 'YieldExpression' || !(type === 'Identifier' || type.endsWith('Expression'))
  );
}

/** Hooks and visits `node`, the last of `site.ancestors`, if it is such a place. */
export function hookFlow(node: Node, site: FlowSite): boolean {
  if (followsYield(node, site)) site.editor.hide(node.start, ';__jinsta.resume(__jc);');
  const loop = awaitingLoop(node);
  if (loop) hookForAwait(node, loop, site);
  else if (node.type === 'ReturnStatement') hookReturn(node, site);
  else if (node.type === 'AwaitExpression') hookAwait(node, site);
  else if (node.type === 'YieldExpression') hookYield(node, site);
  else if (node.type === 'ForOfStatement' && isAsyncGenerator(site.owner)) hookLoopBody(node, site);
  else if (isOpenEnded(node, site)) hookOpenEnded(node, site);
  else return hookBlock(node, site);
  return true;
}
