import { Buffer } from './buffer.js';
import { bytesOf, codedError, environment, node } from './current.js';
import { completed } from './stubs.js';

type Data = string | ArrayBufferView | ArrayBuffer;
type Callback = (error: unknown, value?: unknown) => void;

const toBytes = (data: Data, encoding?: string): Uint8Array =>
  bytesOf(typeof data === 'string' ? Buffer.from(data, encoding) : data);
const encoded = (bytes: Uint8Array, encoding?: string): unknown =>
  encoding && encoding !== 'buffer' ? Buffer.from(bytes).toString(encoding) : Buffer.from(bytes);
const digest = (algorithm: string, key: Uint8Array | undefined, chunks: Uint8Array[]): Uint8Array =>
  node('digest', algorithm, key, chunks);

/** Gathers its input, and has Node work out the digest at the end. */
class Hash {
  readonly #algorithm: string;
  readonly #key: Uint8Array | undefined;
  #chunks: Uint8Array[] | undefined = [];

  constructor(algorithm: string, key?: Data) {
    this.#algorithm = algorithm;
    this.#key = key === undefined ? undefined : toBytes(key);
    // An unknown algorithm must fail here, as it does in Node.
    digest(algorithm, this.#key, []);
  }

  update(data: Data, encoding?: string): this {
    if (typeof data !== 'string' && !ArrayBuffer.isView(data)) node('digest', this.#algorithm, this.#key, [data]);
    this.#open().push(toBytes(data, encoding));
    return this;
  }

  copy(): Hash {
    const copy = new Hash(this.#algorithm, this.#key);
    copy.#chunks = [...this.#open()];
    return copy;
  }

  digest(encoding?: string): unknown {
    const chunks = this.#open();
    this.#chunks = undefined;
    return encoded(digest(this.#algorithm, this.#key, chunks), encoding);
  }

  #open(): Uint8Array[] {
    if (!this.#chunks) throw codedError('Error', 'Digest already called', 'ERR_CRYPTO_HASH_FINALIZED');
    return this.#chunks;
  }
}

function getRandomValues<T extends ArrayBufferView>(view: T): T {
  const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  for (let i = 0; i < bytes.length; i++) bytes[i] = environment.random() * 256;
  return view;
}

function randomUUID(): string {
  const digit = (mark: string): string =>
    (mark === 'x' ? Math.floor(environment.random() * 16) : 8 + Math.floor(environment.random() * 4)).toString(16);
  return 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx'.replace(/[xy]/g, digit);
}

/** Node's form that takes a callback last, for a function that has both. */
function withCallback<A extends unknown[]>(work: (...args: A) => unknown): (...args: unknown[]) => unknown {
  return (...args) => {
    const callback = typeof args.at(-1) === 'function' ? (args.pop() as Callback) : undefined;
    const value = work(...(args as A));
    if (!callback) return value;
    environment.clock.add(() => callback(null, value), 0, false, environment.isLoading());
    return undefined;
  };
}

const derive = (name: string) =>
  withCallback((...args) => Buffer.from(node<Uint8Array>(`crypto.${name}Sync`, ...args)));
const algorithmName = (algorithm: string | { name: string }): string =>
  typeof algorithm === 'string' ? algorithm : algorithm.name;

const subtle = new Proxy(
  {
    digest: async (algorithm: string | { name: string }, data: Data) =>
      bytesOf(digest(algorithmName(algorithm), undefined, [toBytes(data)])).buffer,
  },
  {
    get: (provided, key) =>
      key in provided || typeof key === 'symbol' || key === 'then'
        ? Reflect.get(provided, key)
        : () => environment.raise({ kind: 'absent', name: `crypto.subtle.${key}` }),
  },
);

/** The global of that name. */
export const crypto = { getRandomValues, randomUUID, subtle };

export default completed('crypto', {
  ...crypto,
  webcrypto: crypto,
  createHash: (algorithm: string) => new Hash(algorithm),
  createHmac: (algorithm: string, key: Data) => new Hash(algorithm, key),
  hash: (algorithm: string, data: Data, encoding = 'hex') => new Hash(algorithm).update(data).digest(encoding),
  timingSafeEqual: (a: Data, b: Data) => node('crypto.timingSafeEqual', toBytes(a), toBytes(b)),
  randomBytes: withCallback((size: number) => getRandomValues(Buffer.alloc(size))),
  randomFillSync: getRandomValues,
  randomInt: withCallback(
    (a: number, b?: number) =>
      (b === undefined ? 0 : a) + Math.floor(environment.random() * (b === undefined ? a : b - a)),
  ),
  pbkdf2: derive('pbkdf2'),
  pbkdf2Sync: derive('pbkdf2'),
  scrypt: derive('scrypt'),
  scryptSync: derive('scrypt'),
});
