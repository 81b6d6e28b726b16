export type Fn = (...args: unknown[]) => unknown;

const { apply, construct } = Reflect;
const NativeProxy = Proxy;

/** By each proxy that stands in a built-in's place, that built-in. */
export const targets = new Map<object, object>();

export function proxyFor(original: Fn, traps: ProxyHandler<Fn>): Fn {
  // Without a prototype, no trap can be inherited from what code adds to Object.prototype.
  const proxy = new NativeProxy(original, Object.setPrototypeOf(traps, null));
  targets.set(proxy, targets.get(original) ?? original);
  return proxy;
}

/** Puts `adjust` before a built-in's arguments. The built-in keeps its name, length and native look. */
export function intercept(holder: object, key: string, adjust: (args: unknown[]) => void): void {
  const original = (holder as Record<string, Fn | undefined>)[key];
  if (!original) return;
  const proxy: Fn = proxyFor(original, {
    apply(target, self, args) {
      adjust(args);
      return apply(target, self, args);
    },
    construct(target, args, newTarget) {
      adjust(args);
      return construct(target, args, newTarget === proxy ? target : newTarget);
    },
  });
  define(holder, key, proxy);
  if (original.prototype) define(original.prototype, 'constructor', proxy);
}

/** Has a built-in function give what `replacement` gives. */
export function replace(
  holder: object,
  key: string,
  replacement: (self: unknown, args: unknown[], original: Fn) => unknown,
): void {
  const original = (holder as Record<string, Fn>)[key] as Fn;
  define(holder, key, proxyFor(original, { apply: (target, self, args) => replacement(self, args, target) }));
}

export function define(holder: object, key: PropertyKey, value: unknown): void {
  Object.defineProperty(holder, key, { value, writable: true, configurable: true });
}
