import type { World } from './world.js';

/** Gives a plain script the functions that other files declare, as a page with several `<script>`s would. */
export function provideScriptGlobals(world: World, undeclared: string[]): void {
  const { global } = world.context.realm;
  for (const name of undeclared) {
    if (name in global) continue;
    const files = world.catalog.declaring(name);
    if (files.length === 0) continue;
    const set = (value: unknown): void => {
      Object.defineProperty(global, name, { value, writable: true, configurable: true });
    };
    const get = (): unknown => {
      if (files.length > 1) world.faults.raise({ kind: 'ambiguous', name, files });
      const value = world.loader.open(files[0] as string).scope?.variable(name);
      set(value);
      return value;
    };
    Object.defineProperty(global, name, { get, set, configurable: true });
  }
}
