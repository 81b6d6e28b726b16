import type { Shape } from '../../protocol/bridge.js';
import type { Fault } from '../../protocol/guest.js';
import { environment, node } from './current.js';

/** A function that raises `fault`, unless `$fake` has put something in its place. */
export function stub(name: string, fault: Fault): (...args: unknown[]) => unknown {
  function stubbed(this: unknown, ...args: unknown[]): unknown {
    const replacement = environment.redirects.get(stubbed);
    return replacement ? Reflect.apply(replacement, this, args) : environment.raise(fault);
  }
  environment.redirects.set(stubbed, undefined);
  return Object.defineProperty(stubbed, 'name', { value: name });
}

/** `fn`, except that `$fake` can replace it even for code that already holds it. */
export function fakeable<F extends (...args: never[]) => unknown>(name: string, fn: F): F {
  const outer = (...args: unknown[]): unknown => Reflect.apply(environment.redirects.get(outer) ?? fn, undefined, args);
  environment.redirects.set(outer, undefined);
  return Object.defineProperty(outer, 'name', { value: name }) as unknown as F;
}

function fill(target: Record<string, unknown>, shape: Shape, path: string, kind: 'blocked' | 'absent'): void {
  for (const [key, entry] of Object.entries(shape)) {
    const name = `${path}.${key}`;
    if (entry !== true && 'members' in entry) {
      target[key] ??= {};
      fill(target[key] as Record<string, unknown>, entry.members, name, kind);
    } else if (!(key in target)) {
      target[key] =
        entry === true ? stub(key, kind === 'blocked' ? { kind, api: name } : { kind, name }) : entry.constant;
    }
  }
}

/** Completes a module with a stub for everything else that Node's has, so that using it gives a message with its name. */
export function completed<T extends object>(module: string, provided: T, kind: 'blocked' | 'absent' = 'absent'): T {
  const shape = node<Shape | undefined>('shape', module);
  if (!shape) environment.raise({ kind: 'absent', name: `node:${module}` });
  fill(provided as Record<string, unknown>, shape, module, kind);
  return provided;
}
