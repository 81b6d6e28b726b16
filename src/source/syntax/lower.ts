import type { TransformOptions as EsbuildOptions } from 'esbuild';
import type { Node } from 'oxc-parser';
import type { TsconfigCompilerOptions } from 'oxc-resolver';
import type { JsxOptions, TransformOptions } from 'oxc-transform';
import { lineFinder } from '../text.js';
import { esbuild, oxcTransform, sourcemapCodec, traceMapping } from '../tools.js';
import { walk } from './ast.js';
import { withDesignTypes, withPlainTypes } from './design-types.js';
import { type Dialect, inSomeDialect, SourceSyntaxError } from './parse.js';

export type CompilerOptions = Pick<
  TsconfigCompilerOptions,
  | 'experimentalDecorators'
  | 'emitDecoratorMetadata'
  | 'useDefineForClassFields'
  | 'target'
  | 'jsx'
  | 'jsxFactory'
  | 'jsxFragmentFactory'
  | 'jsxImportSource'
  | 'verbatimModuleSyntax'
  | 'module'
  | 'strictNullChecks'
>;

/** Plain JavaScript, and each of its lines' line in the source: 0 for a line that the compiler made up. */
export interface Lowered {
  code: string;
  lines?: number[];
  /** The source map's, where one compiler did all the work. */
  mappings?: string;
}

const OLDEST_NODE = 'node20';

function jsxOptions({ jsx, jsxFactory, jsxFragmentFactory, jsxImportSource }: CompilerOptions): JsxOptions {
  if (jsx !== 'react' && !jsxFactory) return { runtime: 'automatic', importSource: jsxImportSource, pure: false };
  return { runtime: 'classic', pragma: jsxFactory, pragmaFrag: jsxFragmentFactory, pure: false };
}

function definesFields({ useDefineForClassFields, target = 'esnext' }: CompilerOptions): boolean {
  return useDefineForClassFields ?? !/^es(\d|201\d|202[01])$/i.test(target);
}

function transformOptions(options: CompilerOptions): TransformOptions {
  const assigned = !definesFields(options);
  return {
    sourcemap: true,
    target: OLDEST_NODE,
    jsx: jsxOptions(options),
    assumptions: { setPublicClassFields: assigned },
    decorator: {
      legacy: options.experimentalDecorators,
      emitDecoratorMetadata: options.emitDecoratorMetadata,
      strictNullChecks: options.strictNullChecks,
    },
    typescript: {
      onlyRemoveTypeImports: options.verbatimModuleSyntax,
      removeClassFieldsWithoutInitializer: assigned,
      jsxPragma: options.jsxFactory,
      jsxPragmaFrag: options.jsxFragmentFactory,
    },
  };
}

function lineTable(mappings: string): number[] {
  return sourcemapCodec()
    .decode(mappings)
    .map((segments) => (segments[0]?.[2] ?? -1) + 1);
}

/** Gives the source's line for an offset, also where the compiler has joined several lines into one. */
export function exactLineFinder(code: string, mappings: string): (offset: number) => number {
  const { TraceMap, traceSegment, decodedMappings } = traceMapping();
  const [map, lineOf] = [new TraceMap({ version: 3, names: [], sources: [''], mappings }), lineFinder(code)];
  return (offset) => {
    const [line, column] = [lineOf(offset) - 1, offset - code.lastIndexOf('\n', offset - 1) - 1];
    return ((traceSegment(map, line, column) ?? decodedMappings(map)[line]?.[0])?.[2] ?? -1) + 1;
  };
}

function byEsbuild({ code, lines }: Lowered, options: EsbuildOptions = {}): Lowered {
  const inSource = (line: number): number => (lines ? (lines[line - 1] ?? 0) : line);
  try {
    const common = { target: OLDEST_NODE, sourcemap: 'external', charset: 'utf8' } as const;
    const result = esbuild().transformSync(code, { ...common, ...options });
    return { code: result.code, lines: lineTable(JSON.parse(result.map).mappings).map(inSource) };
  } catch (error) {
    const [first] = (error as { errors?: { text: string; location?: { line: number } }[] }).errors ?? [];
    throw first ? new SourceSyntaxError(first.text, inSource(first.location?.line ?? 1) || 1) : error;
  }
}

/** oxc leaves standard decorators and `accessor` fields as they are, and V8 runs neither. */
export const lowerDecorators = (lowered: Lowered): Lowered => byEsbuild(lowered);

/** oxc compiles each block of a namespace by itself, and so misses what an earlier block exports. */
function mergedNamespace(source: string): { reason: string; offset: number } | undefined {
  const seen = new Set<string>();
  for (const { 1: name = '', index } of source.matchAll(
    /(?<!declare )\b(?:namespace|module)\s+([\w$]+)[\w$.]*\s*\{/g,
  )) {
    if (seen.has(name)) return { reason: `The namespace ${name} has several blocks`, offset: index };
    seen.add(name);
  }
  return undefined;
}

/** What a member is given may turn out to be a string, and a string gets no entry that leads back to its name. */
function withoutReverseStrings(code: string): string {
  const computedMember = /^(\s+)([\w$]+)\[\2\[("[^"]+")\] = (?![-\d.]+\] = )(.+)\] = \3;$/gm;
  return code.replace(computedMember, '$1typeof ($2[$3] = $4) === "string" || ($2[$2[$3]] = $3);');
}

/** Removes TypeScript, JSX, experimental decorators and whatever else the oldest supported Node can't run. */
export function lower(given: string, languages: Dialect['lang'][], options: CompilerOptions): Lowered {
  const mayHaveMetadata = options.emitDecoratorMetadata && languages[0]?.startsWith('ts') && /@\w/.test(given);
  const typed = mayHaveMetadata ? withPlainTypes(given, languages, !!options.strictNullChecks) : given;
  // tsc writes an ambient constant's value wherever it is used. Making the enum comes to the same.
  const source = typed.replace(/^(\s*(?:export\s+)?)declare(?=\s+const\s+enum\b)/gm, '$1');
  const transform = (dialect: Dialect) =>
    oxcTransform().transformSync(`source.${dialect.lang}`, source, { ...transformOptions(options), ...dialect });
  const fromBytes = (offset: number): number => Buffer.from(source).toString('utf8', 0, offset).length;
  const { code, map, errors, dialect } = inSomeDialect(source, languages, transform, fromBytes);
  const [warning] = errors;
  const beyondOxc = warning
    ? { reason: warning.message.split('. ')[0], offset: fromBytes(warning.labels[0]?.start ?? 0) }
    : dialect.lang.startsWith('ts') && mergedNamespace(source);
  const hasMetadata = code.includes('helpers/decorateMetadata');
  if (!beyondOxc) {
    const mended = source.includes('enum ') ? withoutReverseStrings(code) : code;
    return {
      code: hasMetadata ? withDesignTypes(mended) : mended,
      lines: lineTable(map?.mappings ?? ''),
      mappings: map?.mappings,
    };
  }
  if (hasMetadata) {
    const message = `${beyondOxc.reason}, which jinsta can't compile beside decorator metadata. Move it to a file of its own`;
    throw new SourceSyntaxError(message, lineFinder(source)(beyondOxc.offset));
  }
  const jsx = jsxOptions(options).runtime === 'classic' ? 'react' : 'react-jsx';
  const compilerOptions = { ...options, jsx, useDefineForClassFields: definesFields(options) } as const;
  const lowered = byEsbuild({ code: source }, { loader: dialect.lang, tsconfigRaw: { compilerOptions } });
  return { ...lowered, code: withoutReverseStrings(lowered.code) };
}

/** Whether JavaScript has decorators, `accessor` fields or `using`, none of which the oldest supported Node runs. */
export function hasNewSyntax(code: string, program: Node): boolean {
  let found = false;
  if (!/@[\w$(]|\b(accessor|using)\s/.test(code)) return false;
  walk(program, (node) => {
    found ||=
      node.type === 'Decorator' ||
      node.type === 'AccessorProperty' ||
      (node.type === 'VariableDeclaration' && node.kind.endsWith('using'));
    return !found;
  });
  return found;
}
