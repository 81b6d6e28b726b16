// The ways that Node loads a module.

import fs from 'node:fs';
import Module, { type LoadFnOutput } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { builtFile } from '../installation.js';
import type { CodeHooker } from './hook-code.js';

type Load = (url: string, context: object, next: (url: string, context: object) => LoadFnOutput) => LoadFnOutput;

interface Loaders {
  prototype: { _compile(code: string, filename: string, format?: string): unknown };
  register(...args: unknown[]): void;
  registerHooks?(hooks: { load: Load }): unknown;
}

/** What the thread that runs Node 20's hooks can't find out itself. */
export interface LoaderData {
  folder: string;
  script: string | undefined;
}

const MODULE_SYNTAX = /(^|[;}])\s*(import|export)\s*[\s{*'"]/m;

const loaders = Module as unknown as Loaders;

/** CommonJS is left to `_compile`, which comes later. */
export function hookLoaded(hooker: CodeHooker, url: string, loaded: LoadFnOutput): LoadFnOutput {
  const { source, format } = loaded;
  if (!source || !format?.startsWith('module') || !hooker.mayHook(url)) return loaded;
  return {
    ...loaded,
    source: hooker.hook(typeof source === 'string' ? source : new TextDecoder().decode(source), url, { format }),
  };
}

export function hookCommonJs(hooker: CodeHooker, around: (load: () => unknown) => unknown): void {
  const compile = loaders.prototype._compile;
  loaders.prototype._compile = function (code, filename, ...rest) {
    const hooked = hooker.hook(code, filename, { format: rest[0] });
    const load = (): unknown => compile.call(this, hooked, filename, ...rest);
    return hooked === code ? compile.call(this, code, filename, ...rest) : around(load);
  };
}

/**
 * Before `registerHooks`, no hook sees what a module imports when that module is itself loaded by `require`, as Mocha
 * loads tests. Node reads those files through `fs.openSync`, and for its loader alone this opens a copy with hooks.
 */
function hookImportsOfRequired(hooker: CodeHooker, folder: string): void {
  const { openSync, readFileSync, writeFileSync, rmSync } = fs;
  const isLoaderAsking = (): boolean => /\bgetSourceSync \(node:internal/.test(`${new Error().stack}`);
  const openHooked = (url: URL): number | undefined => {
    const code = readFileSync(url, 'utf8');
    // CommonJS is only searched for its exports here, and is left to `_compile`.
    if (!MODULE_SYNTAX.test(code)) return undefined;
    const copy = join(folder, `${process.pid}-${Math.random()}.mjs`);
    writeFileSync(copy, hooker.hook(code, url.href, { format: 'module' }), { mode: 0o600 });
    const descriptor = openSync(copy, 'r');
    rmSync(copy);
    return descriptor;
  };
  fs.openSync = new Proxy(openSync, {
    apply(open, self, args) {
      const [url] = args;
      try {
        const descriptor =
          url instanceof URL && hooker.mayHook(url.href) && isLoaderAsking() ? openHooked(url) : undefined;
        if (descriptor !== undefined) return descriptor;
      } catch {
        // Node has its own error for a file that it can't read, and a full folder is named by the log.
      }
      return Reflect.apply(open, self, args);
    },
  });
}

/** The hook that was registered last sees the final code, so jinsta's goes on top again after anyone else's. */
export function hookModules(hooker: CodeHooker, folder: string): void {
  const name = loaders.registerHooks ? 'registerHooks' : 'register';
  const register = loaders[name] as (...args: unknown[]) => unknown;
  const load: Load = (url, context, next) => hookLoaded(hooker, url, next(url, context));
  const data: LoaderData = { folder, script: process.argv[1] };
  const registerOwn = (): unknown =>
    name === 'register' ? register(pathToFileURL(builtFile('record-loader.mjs')), { data }) : register({ load });
  registerOwn();
  if (name === 'register') hookImportsOfRequired(hooker, folder);
  loaders[name] = (...args: unknown[]): unknown => {
    const result = register(...args);
    registerOwn();
    return result;
  };
}
