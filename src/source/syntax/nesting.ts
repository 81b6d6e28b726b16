// oxc recurses on the native stack, and takes the whole process down when that runs out.

import { dependencyFile, nodeChildProcess } from '../../installation.js';

/** Well below the depth at which oxc fails, and above that of any code that a person wrote. */
const SAFE_DEPTH = 1500;

const TRIAL = `const [parser, transformer, lang] = process.argv.slice(1), text = require('fs').readFileSync(0, 'utf8');
require(parser).parseSync('a.' + lang, text, { showSemanticErrors: true });
require(transformer).transformSync('a.' + lang, text)`;

const MARKS = { opens: '([{', closes: ')]}', separates: ',;', chains: '+-.?|&<=!~' };
/** By character code. */
const ROLES = Array.from({ length: 128 }, (_, code) =>
  (Object.keys(MARKS) as (keyof typeof MARKS)[]).find((role) => MARKS[role].includes(String.fromCharCode(code))),
);

/** A generous guess that doesn't know strings from code: open brackets, chained operators, and `else`s. */
function mayBeDeep(source: string): boolean {
  if (source.length < SAFE_DEPTH) return false;
  const outerChains: number[] = [];
  let chain = 0;
  for (let at = 0; at < source.length; at++) {
    const role = ROLES[Math.min(source.charCodeAt(at), 127)];
    if (!role) continue;
    if (role === 'opens') outerChains.push(++chain);
    else if (role === 'closes') chain = outerChains.pop() ?? 0;
    else if (role === 'separates') chain = outerChains[outerChains.length - 1] ?? 0;
    else chain++;
    if (chain > SAFE_DEPTH) return true;
  }
  return source.split('else if').length > SAFE_DEPTH;
}

let last: { source: string; isTooDeep: boolean } | undefined;

/** Code that may be too deep is first parsed in a process that can be spared. */
export function isTooDeep(source: string, languages: string[]): boolean {
  if (last?.source === source) return last.isTooDeep;
  const crashes = (): boolean => {
    const args = ['-e', TRIAL, dependencyFile('oxc-parser'), dependencyFile('oxc-transform'), ...languages.slice(-1)];
    return nodeChildProcess().spawnSync(process.execPath, args, { input: source, env: {} }).signal !== null;
  };
  last = { source, isTooDeep: mayBeDeep(source) && crashes() };
  return last.isTooDeep;
}
