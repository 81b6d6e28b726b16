import type { TsconfigCompilerOptions } from 'oxc-resolver';
import type { JsxOptions, TransformOptions } from 'oxc-transform';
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
function lowerDecorators({ code, lines = [] }: Lowered): Lowered {
  try {
    const result = esbuild().transformSync(code, { target: OLDEST_NODE, sourcemap: 'external', charset: 'utf8' });
    return { code: result.code, lines: lineTable(JSON.parse(result.map).mappings).map((line) => lines[line - 1] ?? 0) };
  } catch (error) {
    const [first] = (error as { errors?: { text: string; location?: { line: number } }[] }).errors ?? [];
    throw first ? new SourceSyntaxError(first.text, lines[(first.location?.line ?? 1) - 1] || 1) : error;
  }
}

const DECORATED = /^\s*(export |default |static |return |[\w$ ]+ = )*(@[\w$(]|accessor [\w$#["])/m;

/** Removes TypeScript, JSX, decorators and whatever else the oldest supported Node can't run. */
export function lower(source: string, languages: Dialect['lang'][], options: CompilerOptions): Lowered {
  const { code, map } = inSomeDialect(source, languages, (dialect) =>
    oxcTransform().transformSync(`source.${dialect.lang}`, source, { ...transformOptions(options), ...dialect }),
  );
  const lowered = { code, lines: lineTable(map?.mappings ?? '') };
  return DECORATED.test(code) ? lowerDecorators(lowered) : lowered;
}

/** Whether JavaScript may hold syntax that needs lowering. A false alarm costs only time. */
export function mayNeedLowering(source: string): boolean {
  return DECORATED.test(source) || /^\s*(await )?using [\w$]+ =/m.test(source);
}
