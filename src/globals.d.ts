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
