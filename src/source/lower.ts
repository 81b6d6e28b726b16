import type { Node } from 'oxc-parser';
import type { TsconfigCompilerOptions } from 'oxc-resolver';
import type { JsxOptions, TransformOptions } from 'oxc-transform';
import { walk } from './ast.js';
import { type Dialect, inSomeDialect, SourceSyntaxError } from './parse.js';
import { esbuild, oxcTransform, sourcemapCodec } from './tools.js';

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
>;

/** Plain JavaScript, and each of its lines' line in the source: 0 for a line that the compiler made up. */
export interface Lowered {
  code: string;
  lines?: number[];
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
    decorator: { legacy: options.experimentalDecorators, emitDecoratorMetadata: options.emitDecoratorMetadata },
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

/** oxc leaves standard decorators and `accessor` fields as they are, and V8 runs neither. */
export function lowerDecorators({ code, lines = [] }: Lowered): Lowered {
  try {
    const result = esbuild().transformSync(code, { target: OLDEST_NODE, sourcemap: 'external', charset: 'utf8' });
    return { code: result.code, lines: lineTable(JSON.parse(result.map).mappings).map((line) => lines[line - 1] ?? 0) };
  } catch (error) {
    const [first] = (error as { errors?: { text: string; location?: { line: number } }[] }).errors ?? [];
    throw first ? new SourceSyntaxError(first.text, lines[(first.location?.line ?? 1) - 1] || 1) : error;
  }
}

/** Removes TypeScript, JSX, experimental decorators and whatever else the oldest supported Node can't run. */
export function lower(source: string, languages: Dialect['lang'][], options: CompilerOptions): Lowered {
  const { code, map } = inSomeDialect(source, languages, (dialect) =>
    oxcTransform().transformSync(`source.${dialect.lang}`, source, { ...transformOptions(options), ...dialect }),
  );
  return { code, lines: lineTable(map?.mappings ?? '') };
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
