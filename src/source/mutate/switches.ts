// Writes all of a file's mutants into its text, each behind a switch: `a < b` becomes `(on(7) ? a <= b : a < b)`.

import { groupBy } from '../../collections.js';
import { edited, type Mutant } from './find-mutants.js';
import { jsxText } from './jsx-text.js';

type Numbered = Mutant & { index: number };

const isOn = ({ index }: Numbered): string => `__jinsta.on(${index})`;
const isStatement = ({ node }: Mutant): boolean => node.type.endsWith('Statement');

/** The text that takes the place of one node. `inside` is its own, with the switches of the nodes within it. */
function switchAround(source: string, mutants: Numbered[], inside: string): string {
  const first = mutants[0] as Numbered;
  const { node, parent } = first;
  // The compiler analyses each top-level statement, and would not recognise one inside an `if`. So this switch only
  // notes that it was reached, and the mutant gets a copy of its own.
  if (parent.type === 'Program') return `;${isOn(first)};${inside}`;
  if (isStatement(first)) return `{if(!${isOn(first)}){${inside}}}`;
  const choice = (codeOf: (text: string) => string): string =>
    mutants.map((each) => `${isOn(each)}?${each.needsCopy ? 0 : codeOf(edited(source, each, node))}:`).join('') +
    codeOf(inside);
  if (node.type === 'JSXText') return `{${choice((text) => JSON.stringify(jsxText(text)))}}`;
  if (parent.type === 'JSXAttribute') return `{${choice((text) => JSON.stringify(text.slice(1, -1)))}}`;
  // A name is a mutant's node only as a condition, and the compiler must still see that it is tested.
  const code = `(${choice((text) => (node.type === 'Identifier' ? `!!${text}` : `(${text})`))})`;
  return first.startsStatement ? `0,${code}` : code;
}

export function withSwitches(source: string, mutants: Mutant[]): string {
  const numbered = mutants.map((mutant, index) => ({ ...mutant, index }));
  const outermostFirst = ([a]: Numbered[], [b]: Numbered[]): number =>
    a && b ? a.node.start - b.node.start || b.node.end - a.node.end || +isStatement(b) - +isStatement(a) : 0;
  const groups = [...groupBy(numbered, ({ node }) => node).values()].sort(outermostFirst);
  let next = 0;
  const rewrite = (start: number, end: number): string => {
    let [text, at] = ['', start];
    for (let group = groups[next]; group?.[0] && group[0].node.start < end; group = groups[next]) {
      const { node } = group[0];
      next++;
      text += source.slice(at, node.start) + switchAround(source, group, rewrite(node.start, node.end));
      at = node.end;
    }
    return text + source.slice(at, end);
  };
  return rewrite(0, source.length);
}
