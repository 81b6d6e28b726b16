// Hooks for code that runs in the user's own process, after the user's own compiler.

import type { Node } from 'oxc-parser';
import type { FunctionInfo } from '../../protocol/compiled.js';
import { CURRENT_FORMAT } from '../../values/format.js';
import { ModuleState } from '../analyse/state.js';
import { type AnyFunction, namePath } from '../syntax/ast.js';
import { Editor } from '../syntax/editor.js';
import { parse } from '../syntax/parse.js';
import { lineFinder } from '../text.js';
import { Instrumenter } from './instrument.js';

/** Compilers export a name through a getter, which may be named just like the function that it gives. */
function isExportGetter({ params, body }: AnyFunction): boolean {
  const only = (node: Node | null): Node | null => {
    if (node?.type === 'BlockStatement' && node.body.length === 1) return only(node.body[0] as Node);
    if (node?.type === 'TryStatement') return only(node.block);
    return node?.type === 'ReturnStatement' ? node.argument : node;
  };
  const given = only(body);
  return params.length === 0 && !!given && (namePath(given)?.[0] ?? 'this') !== 'this';
}

/**
 * `code` with the recorder's hooks, each line where it was. `hooks` is the expression that gives them.
 * Throws a SourceSyntaxError for what is not plain JavaScript.
 */
export function instrumentLive(
  code: string,
  hooks: string,
  isCompiled: boolean,
): { code: string; functions: FunctionInfo[] } {
  const { program, comments } = parse(code, ['js']);
  const editor = new Editor(code, comments, hooks);
  const instrumenter = new Instrumenter(editor, {
    role: 'live',
    format: CURRENT_FORMAT,
    lineOf: lineFinder(code),
    isCompilers: isCompiled ? isExportGetter : undefined,
    state: new ModuleState({ ...program, body: [] }),
    exportOf: () => undefined,
    commented: undefined,
    imported: [],
    hidden: new Map(),
    changingExports: new Set(),
    fallible: new Set(),
    browserGlobals: new Set(),
  });
  for (const statement of program.body) instrumenter.visitWithin([], statement);
  const hooked = editor.toString();
  // Code that the hooks have broken must not reach the user's program.
  parse(hooked, ['js']);
  return { code: hooked, functions: instrumenter.finish() };
}
