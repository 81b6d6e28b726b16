// These libraries ship no types. Only what this folder uses of them is declared.

declare module 'assert/' {
  const assert: object;
  export default assert;
}

declare module 'events/' {
  const EventEmitter: object;
  export default EventEmitter;
}

declare module 'readable-stream' {
  const library: { Stream: object };
  export default library;
}

declare module 'util/' {
  type Fn = (...args: unknown[]) => unknown;
  const library: { promisify(original: Fn): Fn; types: object };
  export default library;
}
