// Opens the `typescript` checker on a project's files, each with the options of its nearest tsconfig.

import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type * as ts from 'typescript/sync';
import { groupBy } from '../../collections.js';
import { lazy } from '../../installation.js';
import type { Part } from '../../protocol/shapes.js';
import { isTypeScript } from '../paths.js';
import { readText } from '../text.js';
import { DeclaredShapes } from './declared.js';

const typescript = lazy<typeof ts>('typescript/sync');

export function manifestOf(root: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(readText(join(root, 'package.json')) ?? '{}'));
  } catch {
    return {};
  }
}

/** The path of the file that declares a file's types, if any does. */
function typesOf(root: string, file: string): string | undefined {
  const path = join(root, file);
  if (isTypeScript(file)) return path;
  const { main = 'index.js', types, typings } = manifestOf(root);
  const isMain = ['', '.js', '/index.js'].some((end) => join(root, `${main}${end}`) === path);
  const beside = [path.replace(/\.([cm]?)jsx?$/, '.d.$1ts'), path.replace(/\.[cm]?jsx?$/, '.d.ts')];
  const named = isMain ? [types, typings, 'index.d.ts'].map((each) => join(root, `${each}`)) : [];
  const declaration = [...beside, ...named].find((each) => /\.d\.[cm]?ts$/.test(each) && existsSync(each));
  return declaration ?? (/@(param|arg|type)\w*\s*\{/.test(readText(path) ?? '') ? path : undefined);
}

function configOf(root: string, folder: string): string | undefined {
  const found = ['tsconfig.json', 'jsconfig.json'].map((name) => join(folder, name)).find(existsSync);
  return found ?? (folder.length > root.length ? configOf(root, dirname(folder)) : undefined);
}

/**
 * Takes only `paths` and `customConditions` from the project's tsconfig. The other options are fixed and lenient, so
 * that any code gets its types.
 */
function optionsFor(api: ts.API, config: string | undefined): Parameters<ts.API['createProgram']>[1] {
  const { ModuleKind, ModuleResolutionKind, ScriptTarget, JsxEmit } = typescript();
  const parsed = config === undefined ? undefined : api.parseConfigFile(config);
  // A tsconfig may hold nothing but references, of which the first is the application's.
  const reference = parsed?.options.paths ? undefined : parsed?.projectReferences?.[0]?.path;
  const own = reference?.endsWith('.json') && existsSync(reference) ? api.parseConfigFile(reference) : parsed;
  const {
    paths = {},
    pathsBasePath = '',
    customConditions,
  } = Object(own?.options) as ts.CompilerOptions & {
    pathsBasePath?: string;
  };
  const absolute = Object.entries(paths).map(([name, targets]) => [name, targets.map((to) => join(pathsBasePath, to))]);
  return {
    paths: Object.fromEntries(absolute),
    customConditions,
    module: ModuleKind.Preserve,
    moduleResolution: ModuleResolutionKind.Bundler,
    target: ScriptTarget.ESNext,
    jsx: JsxEmit.Preserve,
    allowJs: true,
    allowImportingTsExtensions: true,
    experimentalDecorators: true,
    strict: true,
    noEmit: true,
    types: [],
  };
}

/** By file, the declared types of its exports. `isRead` tells whether the project's code reads a property of that name. */
export function declaredShapes(
  root: string,
  files: string[],
  isRead: (name: string) => boolean,
  wantedIn: (file: string) => string[] | undefined,
): Map<string, Part[]> {
  const typed = files.flatMap((file) => {
    const path = typesOf(root, file);
    return path ? { file, path } : [];
  });
  const found = new Map<string, Part[]>();
  if (typed.length === 0) return found;
  const api = new (typescript().API)({ cwd: root });
  try {
    for (const [config, group] of groupBy(typed, ({ path }) => configOf(root, dirname(path)))) {
      const program = api.createProgram([...new Set(group.map(({ path }) => path))], optionsFor(api, config));
      const shapes = new DeclaredShapes(typescript(), program.getProject().checker, root, isRead);
      for (const { file, path } of group) found.set(file, shapes.exportsOf(path, file, wantedIn(file)));
      program.dispose();
    }
  } finally {
    api.close();
  }
  return found;
}
