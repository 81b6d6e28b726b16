// The ways that Node loads a module.

import Module, { type LoadFnOutput } from 'node:module';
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

/** The hook that was registered last sees the final code, so jinsta's goes on top again after anyone else's. */
export function hookModules(hooker: CodeHooker, folder: string): void {
  const name = loaders.registerHooks ? 'registerHooks' : 'register';
  const register = loaders[name] as (...args: unknown[]) => unknown;
  const load: Load = (url, context, next) => hookLoaded(hooker, url, next(url, context));
  const data: LoaderData = { folder, script: process.argv[1] };
  const registerOwn = (): unknown =>
    name === 'register' ? register(pathToFileURL(builtFile('record-loader.mjs')), { data }) : register({ load });
  registerOwn();
  loaders[name] = (...args: unknown[]): unknown => {
    const result = register(...args);
    registerOwn();
    return result;
  };
}
