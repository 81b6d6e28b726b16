import type { Node, ParseResult, Program } from 'oxc-parser';
import type { CompiledModule, Linkage, ModuleInfo, StatementInfo } from '../protocol/compiled.js';
import { BROWSER_GLOBAL, LACKING_GLOBAL } from '../protocol/compiled.js';
import { CURRENT_FORMAT } from '../values/format.js';
import { packageNames } from './analyse/configuring.js';
import { instanceFields } from './analyse/instance-fields.js';
import { DEFAULT_EXPORT, linkingCode, linksOf } from './analyse/linkage.js';
import { loadingOf } from './analyse/loading.js';
import { madeNames } from './analyse/probe-imports.js';
import { mayHoldProbe, scanProbes } from './analyse/probes.js';
import { ModuleState } from './analyse/state.js';
import { exportedNames, hiddenMembers } from './analyse/visibility.js';
import { Instrumenter, type InstrumentOptions } from './hooks/instrument.js';
import { fallibleNames, TopLevel } from './hooks/top-level.js';
import { isTypeScript } from './paths.js';
import { blankProbes } from './strip.js';
import { declarationOf, isFunction, unwrap } from './syntax/ast.js';
import { declaredNames, undeclaredNames, varNames } from './syntax/bindings.js';
import { Editor } from './syntax/editor.js';
import {
  type CompilerOptions,
  exactLineFinder,
  hasNewSyntax,
  type Lowered,
  lower,
  lowerDecorators,
} from './syntax/lower.js';
import { type Dialect, languagesOf, parse, SourceSyntaxError } from './syntax/parse.js';
import { lineFinder } from './text.js';

export interface CompileOptions {
  role: InstrumentOptions['role'];
  /** Whether Node would take the file for an ES module whatever it holds: `.mjs`, or `"type": "module"`. */
  moduleByName: boolean;
  compilerOptions: CompilerOptions;
  /** Whether the project's code is to count its lines and branches. */
  counts?: boolean;
  /** Whether the project's code and its cases are to count the turns of their loops. */
  countsTurns?: boolean;
  /** Whether it is of a package whose package.json says `"sideEffects": false`. */
  hasNoSideEffects?: boolean;
}

const COMMONJS = 'exports,require,module,__filename,__dirname';
const LONGEST_QUOTE = 60;

type Parsed = Lowered & { parsed: ParseResult };

function reparsed(lowered: Lowered): Parsed {
  try {
    return { ...lowered, parsed: parse(lowered.code, ['js']) };
  } catch (error) {
    if (!(error instanceof SourceSyntaxError)) throw error;
    throw new SourceSyntaxError(error.message, lowered.lines?.[error.line - 1] || 1);
  }
}

/** JavaScript that Node could run is left as it is, to the letter. */
export function toJavaScript(
  source: string,
  languages: Dialect['lang'][],
  options: Pick<CompileOptions, 'compilerOptions'>,
): Parsed {
  const parsed = languages[0] === 'js' ? parse(source, languages) : undefined;
  if (parsed?.dialect.lang === 'js' && !hasNewSyntax(source, parsed.program)) return { code: source, parsed };
  const lowered = reparsed(lower(source, languages, options.compilerOptions));
  return hasNewSyntax(lowered.code, lowered.parsed.program) ? reparsed(lowerDecorators(lowered)) : lowered;
}

/** The body's function. For an ES module it pauses after linking, so that its functions exist before its imports run. */
function wrap(
  body: string,
  linkage: Linkage | undefined,
  { role, moduleByName }: CompileOptions,
  usesCommonJs: boolean,
): string {
  if (linkage?.givesDefault) return `(function(__jinsta){${body}\nreturn ${DEFAULT_EXPORT}})`;
  const kind = linkage && (linkage.async ? 'async function' : 'function*');
  const inner = kind ? `${kind}(){${body}\n}` : `function(${COMMONJS}){${body}\n}`;
  // V8 compiles a function in brackets at once, where it would else parse it twice.
  if (role === 'case') return `(function(__jinsta){return (${inner})})`;
  const provided = linkage && (usesCommonJs || !moduleByName) ? `,${COMMONJS}` : '';
  return `(function(__jinsta,eval${provided}){return ${inner}})`;
}

/** An import follows its export. A `var` in a block, and what the wrapper provides, can't be read from outside. */
function unsteadyNames(program: Program, names: string[], assigned: Set<string>): string[] {
  const imported = program.body.filter(({ type }) => type === 'ImportDeclaration').flatMap(declaredNames);
  const unlisted = [...varNames(program), ...COMMONJS.split(','), 'eval'].filter((name) => !names.includes(name));
  return [...imported, ...names.filter((name) => assigned.has(name)), ...unlisted];
}

function isImportOrDefaultFunction(node: Node): boolean {
  return (
    node.type === 'ImportDeclaration' ||
    (node.type === 'ExportDefaultDeclaration' && isFunction(unwrap(node.declaration)))
  );
}

/** What only a case has. */
type CaseOptions = Partial<Pick<InstrumentOptions, 'imported' | 'format' | 'isWritten' | 'bareExpressions'>>;

/** `javaScript` is what `source` comes to, where that is known already. */
export function compileText(
  source: string,
  languages: Dialect['lang'][],
  options: CompileOptions,
  native: boolean,
  { imported = [], format = CURRENT_FORMAT, isWritten, bareExpressions }: CaseOptions = {},
  javaScript: Parsed = toJavaScript(source, languages, options),
): CompiledModule {
  const { role } = options;
  const { code, lines, mappings, parsed } = javaScript;
  const { program, comments } = parsed;
  const [generatedLine, editor] = [lineFinder(code), new Editor(code, comments)];
  const firstLineOf = (offset: number): number =>
    lines ? (lines[generatedLine(offset) - 1] ?? 0) : generatedLine(offset);
  const lineOf = options.counts && mappings ? exactLineFinder(code, mappings) : firstLineOf;
  const describe = ({ start, end }: Node): StatementInfo => {
    const text = code.slice(start, Math.min(end, start + 4 * LONGEST_QUOTE)).replace(/\s+/g, ' ');
    return { line: lineOf(start) || 1, text: text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text };
  };

  const moduleSyntax = program.sourceType === 'module' || parsed.module.hasModuleSyntax;
  const undeclared = role === 'case' || (!moduleSyntax && role === 'project') ? undeclaredNames(program) : undefined;
  const usesCommonJs =
    !moduleSyntax && (!undeclared || ['require', 'module', 'exports'].some((name) => undeclared.has(name)));
  const links = moduleSyntax || (options.moduleByName && !usesCommonJs) ? linksOf(program.body, describe) : undefined;
  const changeable = program.body.map(declarationOf).filter((node) => !('kind' in node && node.kind === 'const'));
  const changingExports = new Set(changeable.flatMap(declaredNames).filter((name) => links?.variables.includes(name)));
  const state = new ModuleState(role === 'project' ? program : { ...program, body: [] });
  const names = program.body.flatMap(declaredNames);
  const exported = exportedNames(program.body, links);
  const instrumenter = new Instrumenter(editor, {
    format,
    // A name that the file doesn't declare was given by `exports.name = …` or `export default`.
    exportOf: (name) => exported.get(name) ?? (names.includes(name) ? undefined : true),
    hidden: hiddenMembers(role === 'package' ? '' : source, languages),
    state,
    packages: role === 'project' ? packageNames(program.body, code) : undefined,
    imported,
    isWritten,
    bareExpressions,
    role,
    lineOf,
    counts: options.counts && role === 'project',
    countsTurns: options.countsTurns,
    changingExports,
    commented: /@(jinsta|internal)/.test(source) ? source.split('\n') : undefined,
    fallible: new Set(fallibleNames(program.body)),
    browserGlobals: new Set(
      role === 'package'
        ? []
        : [...undeclaredNames(program)].filter((name) => BROWSER_GLOBAL.test(name) || LACKING_GLOBAL.test(name)),
    ),
  });

  if (program.hashbang) editor.replace(0, program.hashbang.end, '');
  const readVariable = `__jx=>{switch(__jx){${names.map((name, i) => `case ${i}:return ${name};`).join('')}}}`;
  const setUp = `;var __jt;${role === 'project' ? `__jinsta.scope(__jx=>eval(__jx),${readVariable});` : ''}`;
  const directives = program.body.filter((node) => 'directive' in node && node.directive);
  if (!links) editor.insert(directives.at(-1)?.end ?? 0, setUp);
  const topLevel = new TopLevel({ state, editor, instrumenter, describe, skips: role !== 'package', links });
  topLevel.rewrite(program.body);

  const info: ModuleInfo = {
    functions: instrumenter.finish(),
    statements: topLevel.statements,
    names,
    data: [...state.data],
    ...(role === 'package' && { isPackage: true }),
    made: role === 'project' ? madeNames(program.body) : [],
    requests: [...new Set([...(links?.imports.map(({ specifier }) => specifier) ?? []), ...instrumenter.requests])],
    openEnded: instrumenter.openEnded,
  };
  if (lines) info.lines = lines;
  if (role !== 'package') Object.assign(info, loadingOf(program.body));
  if (role === 'project') info.fields = instanceFields(program.body);
  if (instrumenter.points.length > 0) info.points = instrumenter.points;
  if (undeclared && !usesCommonJs) info.undeclared = [...undeclared];
  if (role === 'case') info.assigned = [...instrumenter.assigned];
  if (role === 'project' && links && !/\beval\b/.test(code))
    info.unsteady = unsteadyNames(program, names, instrumenter.assigned);
  let body = editor.toString();
  if (links) {
    const { imports, locals, reexports, stars } = links;
    info.linkage = { imports, locals, reexports, stars, async: instrumenter.topLevelAwait, native };
    const onlyReexports = program.body.every(
      (node) => node.type !== 'ImportDeclaration' && 'source' in node && node.source,
    );
    if (options.hasNoSideEffects && onlyReexports) info.linkage.isBarrel = true;
    if (role === 'case' && program.body.every(isImportOrDefaultFunction)) {
      info.linkage.givesDefault = true;
      body = linkingCode({ ...links, variables: [] }) + body;
    } else {
      // A case is as strict as the file that it runs in.
      const strict = role === 'case' ? '' : '"use strict"';
      body = `${strict}${setUp}${linkingCode(links)}${info.linkage.async ? 'await __jinsta.linked' : 'yield'};${body}`;
    }
  }
  return { info, code: wrap(body, info.linkage, options, !native) };
}

/** For code that is taken as it is, without a look inside. */
export const NO_INFO: ModuleInfo = {
  isPackage: true,
  functions: [],
  statements: [],
  names: [],
  data: [],
  made: [],
  requests: [],
  openEnded: false,
};

/** Most packages need no rewriting at all, and are spared the parser. */
function asPlainCommonJs(source: string): CompiledModule {
  return { info: NO_INFO, code: `(function(){return function(${COMMONJS}){${source.replace(/^#!.*/, '')}\n}})` };
}

/** Compiles a file as it will be once its probes are deleted. Throws a SourceSyntaxError. */
export function compileModule(file: string, source: string, options: CompileOptions): CompiledModule {
  const isCommonJsPackage =
    options.role === 'package' &&
    /\.c?js$/.test(file) &&
    !options.moduleByName &&
    !/\bimport\s*[({*."']|(^|[;}])\s*(import|export)\s*[\s{*]/m.test(source);
  if (isCommonJsPackage) {
    try {
      return /\bawait\b/.test(source) ? compileText(source, ['js'], options, false) : asPlainCommonJs(source);
    } catch {
      // Only AsyncLocalStorage needs its `await`s rewritten, and V8 may well take what the parser doesn't.
      return asPlainCommonJs(source);
    }
  }
  const text =
    options.role === 'project' && mayHoldProbe(source) ? blankProbes(scanProbes(file, source), source) : source;
  const isNodeModule = options.moduleByName && !isTypeScript(file);
  const module = compileText(text, languagesOf(file), options, isNodeModule);
  if (module.info.linkage) module.info.linkage.native ||= options.moduleByName && followsNode(text, options);
  return module;
}

/**
 * Whether TypeScript takes the default import of CommonJS to be `module.exports`, as Node does and bundlers don't.
 * Where no tsconfig says, code that reads `.default` of a default import can only be meant for Node.
 */
function followsNode(source: string, { compilerOptions: { module } }: CompileOptions): boolean {
  if (module) return /^node/i.test(module);
  const defaults = [...source.matchAll(/^import ([\w$]+)(?:,| from)/gm)];
  return defaults.some(([, name]) => source.includes(`${name}.default`));
}
