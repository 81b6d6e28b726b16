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

const loaders = Module as unknown as Loaders;

/** CommonJS is left to `_compile`, which comes later. */
export function hookLoaded(hooker: CodeHooker, url: string, loaded: LoadFnOutput): LoadFnOutput {
  const { source, format } = loaded;
  if (!source || !format?.startsWith('module') || !hooker.fileAt(url)) return loaded;
  return {
    ...loaded,
    source: hooker.hook(typeof source === 'string' ? source : new TextDecoder().decode(source), url, format),
  };
}

export function hookCommonJs(hooker: CodeHooker): void {
  const compile = loaders.prototype._compile;
  loaders.prototype._compile = function (code, filename, ...rest) {
    return compile.call(this, hooker.hook(code, filename, rest[0]), filename, ...rest);
  };
}

/** The hook that was registered last sees the final code, so jinsta's goes on top again after anyone else's. */
export function hookModules(hooker: CodeHooker): void {
  const name = loaders.registerHooks ? 'registerHooks' : 'register';
  const register = loaders[name] as (...args: unknown[]) => unknown;
  const load: Load = (url, context, next) => hookLoaded(hooker, url, next(url, context));
  const registerOwn = (): unknown =>
    register(name === 'register' ? pathToFileURL(builtFile('record-loader.mjs')) : { load });
  registerOwn();
  loaders[name] = (...args: unknown[]): unknown => {
    const result = register(...args);
    registerOwn();
    return result;
  };
}
