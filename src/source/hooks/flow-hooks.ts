import type { Node } from 'oxc-parser';
import { type AnyFunction, forEachChild } from '../syntax/ast.js';
import type { Editor } from '../syntax/editor.js';
import { returnedValue } from './function-hooks.js';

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

/** V8 quotes an expression in these places when it throws, so a hook around it would change the error's message. */
function isQuotedInErrors(ancestors: readonly Node[]): boolean {
  const parent = ancestors.findLast((node, i) => i < ancestors.length - 1 && node.type !== 'ParenthesizedExpression');
  if (parent?.type === 'VariableDeclarator') return parent.id.type !== 'Identifier';
  return ['MemberExpression', 'SpreadElement', 'ForOfStatement'].includes(parent?.type as string);
}

function hookReturn(node: Node & { type: 'ReturnStatement' }, site: FlowSite): void {
  if (node.argument) wrap(site, node.argument, ...returnedValue(site.owner));
  else site.editor.hide(node.start + 'return'.length, '__jv=void 0');
  if (site.editor.source[node.end - 1] !== ';') site.editor.hide(node.end, ';');
}

function hookAwait(node: Node & { type: 'AwaitExpression' }, site: FlowSite): void {
  const resumes = site.inProbe || !isQuotedInErrors(site.ancestors);
  if (resumes) site.editor.hide(node.start, '__jinsta.resume(__jc,');
  if (site.inProbe) wrap(site, node.argument, '__jinsta.pause(__jc,__jinsta.awaited(', ')))');
  else wrap(site, node.argument, '__jinsta.pause(__jc,', resumes ? '))' : ')');
}

function hookYield(node: Node & { type: 'YieldExpression' }, site: FlowSite): void {
  const { editor, owner } = site;
  editor.hide(node.start, '__jinsta.resume(__jc,');
  if (!node.argument) {
    const continues = /^[ \t]*\n\s*[([`+-]/.test(editor.source.slice(node.end, node.end + 200));
    editor.hide(node.end, `__jinsta.yields(__jc))${continues ? ';' : ''}`);
  } else if (node.delegate) wrap(site, node.argument, '__jinsta.delegate(__jc,', `,${owner.async}))`);
  else wrap(site, node.argument, '__jinsta.yields(__jc,', '))');
}

function hookForAwait(node: Node & { type: 'ForOfStatement' }, site: FlowSite): void {
  const labelled = site.ancestors.at(-2)?.type === 'LabeledStatement';
  if (!labelled) site.editor.hide(node.start, '{');
  site.visit(node.left);
  wrap(site, node.right, '__jinsta.pause(__jc,', ')');
  wrap(site, node.body, 'try{__jinsta.resume(__jc);', '}finally{__jinsta.pause(__jc)}');
  if (!labelled) site.editor.hide(node.end, '__jinsta.resume(__jc)}');
}

/** A rejected `await` skips the hook around it, and lands in one of these blocks. */
function hookLanding(node: Node, site: FlowSite): boolean {
  const parent = site.ancestors.at(-2);
  const lands = parent?.type === 'CatchClause' || (parent?.type === 'TryStatement' && parent.finalizer === node);
  if (!lands || !(site.owner.async || site.owner.generator)) return false;
  site.editor.hide(node.start + 1, '__jinsta.resume(__jc);');
  forEachChild(node, site.visit);
  return true;
}

/** Hooks and visits `node`, the last of `site.ancestors`, if it is such a place. */
export function hookFlow(node: Node, site: FlowSite): boolean {
  if (node.type === 'ReturnStatement') hookReturn(node, site);
  else if (node.type === 'AwaitExpression') hookAwait(node, site);
  else if (node.type === 'YieldExpression') hookYield(node, site);
  else if (node.type === 'ForOfStatement' && node.await) hookForAwait(node, site);
  else return node.type === 'BlockStatement' && hookLanding(node, site);
  return true;
}
