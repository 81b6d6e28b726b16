import { types } from 'node:util';
import { Realm } from '../../values/realm.js';

/** Outside the sandbox a proxy's target is out of reach, so each proxy reads as an instance that can't be rebuilt. */
class UnreadableProxies extends WeakMap<object, object> {
  private readonly target = new (class Unreadable {})();

  override has(value: object): boolean {
    return types.isProxy(value);
  }

  override get(value: object): object | undefined {
    return types.isProxy(value) ? this.target : undefined;
  }
}

/** The recorder's own context, which has just the language's built-ins. Here `globalThis` is the program's. */
export const OWN_GLOBALS: Record<string, object> = new Function('return this')();

export function liveRealm(): Realm {
  const realm = new Realm(globalThis);
  // The recorder's own lists come from a context of its own.
  realm.learn(OWN_GLOBALS);
  realm.proxies = new UnreadableProxies();
  realm.adopt('Buffer', Buffer.prototype, (value) => value);
  for (const { name, prototype } of [URL, URLSearchParams])
    realm.adopt(name, prototype, (value) => prototype.toString.call(value));
  return realm;
}
