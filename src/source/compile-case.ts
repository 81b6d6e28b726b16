// A case is compiled into a module whose default export is the probe.

import type { Node } from 'oxc-parser';
import type { CaseSource, CompiledModule, ModuleInfo } from '../protocol/compiled.js';
import type { Format } from '../values/format.js';
import { nameImportedBy } from './analyse/probe-imports.js';
import { type CompileOptions, compileText } from './compile.js';
import { bareExpressionHooks, needsNoLowering, withHooksWrittenIn } from './hooks/bare-expressions.js';
import { hoistModuleFakes } from './hooks/module-fakes.js';
import { watchSteps } from './hooks/step-hooks.js';
import { declarationOf, unwrap } from './syntax/ast.js';
import { hasNewSyntax } from './syntax/lower.js';
import { languagesOf, parse } from './syntax/parse.js';

const asModule = (imports: string[], probe: string): string => `${imports.join(' ')} export default (${probe});`;

/**
 * A probe is evaluated inside its file's scope, and a case that jinsta wrote outside it. The file's own binding wins
 * over an import kept with a probe, so the case follows when the file's imports change.
 */
export function compileCase(
  file: string,
  source: CaseSource,
  host: ModuleInfo,
  fileOptions: CompileOptions,
  format: Format,
): CompiledModule {
  const options: CompileOptions = { ...fileOptions, role: 'case' };
  const imported = source.imports.flatMap((statement) => nameImportedBy(statement) ?? []);
  if (source.written) {
    const text = asModule(source.imports, watchSteps(source.code, imported));
    return compileText(text, ['js'], options, false, { format, isWritten: true });
  }
  const imports = source.imports.filter((statement) => !host.names.includes(nameImportedBy(statement) as string));
  const languages = [...new Set([...languagesOf(file), 'ts' as const, 'tsx' as const])];
  const native = host.linkage?.native ?? false;
  const compile = (text: string): CompiledModule => compileText(text, languages, options, native, { imported, format });

  const compileWatched = (text: string): CompiledModule => {
    const parsed = parse(text, languages);
    const probe = unwrap(declarationOf(parsed.program.body.at(-1) as Node));
    const bareExpressions = bareExpressionHooks(probe, text);
    // Lowering also drops the imports that are only types.
    const isJavaScript = parsed.dialect.lang === 'js' || (imports.length === 0 && needsNoLowering(probe));
    return isJavaScript && !hasNewSyntax(text, parsed.program)
      ? compileText(text, ['js'], options, native, { imported, format, bareExpressions }, { code: text, parsed })
      : compile(withHooksWrittenIn(text, bareExpressions));
  };

  const { probe, moduleFakes } = hoistModuleFakes(source.code, languages);
  const module = (format.recordsExpressions ? compileWatched : compile)(asModule(imports, probe));
  if (moduleFakes) module.info.moduleFakes = compile(asModule([], moduleFakes));
  return module;
}
