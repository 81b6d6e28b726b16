import type { Shape } from '../../protocol/bridge.js';
import type { Fault } from '../../protocol/guest.js';
import { node } from './bridge.js';
import { environment, type Fn } from './current.js';

type Lack = 'blocked' | 'absent';

/** A function that raises `fault`, unless `$fake` has put something in its place. */
export function stub(name: string, fault: Fault): Fn {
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

/**
 * Defines a property that the sandbox lacks, so that reading it raises `fault`. A module that is loading may only be
 * checking for it, and gets a stand-in, which raises the fault when it is used.
 */
export function lackData(holder: object, key: string, fault: Fault): void {
  Object.defineProperty(holder, key, {
    configurable: true,
    get: () => (environment.isLoading() ? environment.standIn(fault) : environment.raise(fault)),
    set(this: object, value: unknown) {
      Object.defineProperty(this, key, { value, writable: true, enumerable: true, configurable: true });
    },
  });
}

/** Gives `provided` every other member that Node has at `path`, in a form whose use is a problem that names it. */
export function completed<T extends object>(path: string, provided: T, lack: Lack = 'absent'): T {
  const shape = environment.uncounted(() => node<Shape | undefined>('shape', path));
  if (!shape) environment.raise({ kind: 'absent', name: `node:${path}` });
  const members = provided as Record<string, unknown>;
  for (const [key, kind] of Object.entries(shape)) {
    const name = `${path}.${key}`.replace(/^global\.|\.prototype/g, '');
    const fault: Fault = lack === 'blocked' ? { kind: lack, api: name } : { kind: lack, name };
    if (kind === 'members') Reflect.set(members, key, completed(`${path}.${key}`, members[key] ?? {}, lack));
    else if (key in provided) continue;
    else if (kind === 'data') lackData(provided, key, fault);
    else {
      const value = kind === 'function' ? stub(key, fault) : kind.constant;
      Object.defineProperty(provided, key, {
        value,
        enumerable: !path.endsWith('.prototype'),
        writable: true,
        configurable: true,
      });
    }
  }
  return provided;
}

/** The same for a class's static members and its prototype's. */
export function completedClass<T extends { prototype: object }>(path: string, made: T): T {
  completed(`${path}.prototype`, made.prototype);
  return completed(path, made);
}
