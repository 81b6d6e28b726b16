// V8 quotes the subject of a `for await` that can't be iterated. With its hooks, the subject is assigned to `__jq`, so
// that there is just one message to put right.

import type { Node } from 'oxc-parser';
import { unwrap } from '../syntax/ast.js';
import { quotedText, UNNAMED, type Wrapping } from './quoting.js';

export type AwaitingLoop = Node & { type: 'ForOfStatement' };

/** The loop, also behind the labels that must stay right in front of it. */
export function awaitingLoop(node: Node): AwaitingLoop | undefined {
  if (node.type === 'LabeledStatement') return awaitingLoop(node.body);
  return node.type === 'ForOfStatement' && node.await ? node : undefined;
}

/** Goes around the loop and its labels. `afterwards` runs however the loop ends. */
export function loopWrapping({ right }: AwaitingLoop, afterwards = ''): Wrapping {
  const isCall = /^(Call|New|TaggedTemplate)Expression$/.test(unwrap(right).type);
  const verdict = isCall ? 'is not a function or its return value is not async iterable' : 'is not async iterable';
  const message = JSON.stringify(`${quotedText(right) ?? UNNAMED} ${verdict}`);
  const reword = `__je.stack=__je.stack.replace(__je.message,()=>${message});__je.message=${message}`;
  const mend = `if(__jq!=null)try{if(__je.message==="__jq is not async iterable"){${reword}}}catch{}`;
  return ['{let __jq;try{', `}catch(__je){${mend}throw __je}finally{${afterwards}}}`];
}
