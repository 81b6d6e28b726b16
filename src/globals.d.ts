/** In a probe: replaces a function of the project, or one that a package exports, for this case. */
declare function $fake<Args extends unknown[], Result>(
  fn: (...args: Args) => Result,
  replacement: (...args: Args) => Result | Awaited<Result>,
): void;

/** In a probe: replaces a property for this case. */
declare function $fake<Holder extends object, Key extends keyof Holder>(
  holder: Holder,
  key: Key,
  replacement: Holder[Key],
): void;

declare namespace $fake {
  /**
   * In a probe or the setup file: replaces a file, a package or a built-in module before anything loads.
   * `original` gives the real module's exports.
   */
  function module(specifier: string, factory: (original: () => object) => object): void;

  /** In a probe: sets the clock. Timers still have as long to go. */
  function now(time: string | number | Date): void;

  /** In a probe: the next numbers that `Math.random` gives. */
  function random(...draws: number[]): void;
}

/**
 * In a probe: sends one request, in memory, to an app, a server, a request listener or a fetch handler.
 * `params` are the route's parameters, for a handler that is called without its router.
 * The types are `fetch`'s, in a project that has types for that.
 */
declare function $request(
  app: object,
  path: string | URL,
  init?: { params?: Record<string, string | string[]> } & (typeof globalThis extends {
    fetch(input: never, init?: infer Init): unknown;
  }
    ? Init
    : object),
): Promise<typeof globalThis extends { fetch(...args: never[]): Promise<infer Answer> } ? Answer : unknown>;
