// What the platform in the isolate and Node's side of the bridge say to each other.

/** A value on its way across. Data is copied; any other object stays where it is, and crosses as a number. */
export type Wire =
  | undefined
  | null
  | boolean
  | number
  | bigint
  | string
  | { is: 'symbol'; name: string }
  | { is: 'bytes'; type: string; bytes: Uint8Array }
  | { is: 'date'; ms: number }
  | { is: 'list'; items: Wire[] }
  | { is: 'fields'; entries: [string, Wire][]; bare: boolean }
  | { is: 'error'; name: string; message: string; fields: [string, Wire][]; dom: boolean }
  | { is: 'promise'; id: number }
  /** An object of the isolate's. */
  | { is: 'guest'; id: number; callable: boolean }
  /** An object of Node's. `type` is its class. */
  | { is: 'node'; id: number; type: string };

/** `written` has the bytes of each argument that is a view, where the caller asked for them. */
export type BridgeReply = { value: Wire; written?: (Uint8Array | undefined)[] } | { thrown: Wire };

/** What the isolate asks of Node. A `path` is a name such as `crypto.createHash`. */
export type NodeRequest =
  | { op: 'call' | 'new'; path: string; args: Wire[]; writes?: boolean }
  | { op: 'invoke' | 'get' | 'set'; id: number; key: Wire; args: Wire[]; writes?: boolean }
  | { op: 'settled'; id: number }
  /** Forgets every object, for a new runtime. */
  | { op: 'reset' }
  /** `rewind` forgets the objects that were made since `mark`, and throws if an earlier one may have changed. */
  | { op: 'mark' }
  | { op: 'rewind' };

/** What Node asks about an object of the isolate's. */
export interface GuestRequest {
  op: 'get' | 'has' | 'keys' | 'apply' | 'isPlain';
  id: number;
  args: Wire[];
}

/** One of Node's classes. */
export interface ClassShape {
  name: string;
  base: string | undefined;
  tag: string | undefined;
  methods: string[];
  getters: [key: string, settable: boolean][];
  /** What it inherits from a base that can't cross, such as a stream. */
  lacking: string[];
  iterable: boolean;
}

/** The members of one of Node's modules or objects. */
export type Shape = Record<string, 'function' | 'data' | 'members' | { constant: unknown }>;

export interface TypedBytes {
  type: string;
  bytes: Uint8Array;
}

/** A copy of just the bytes that a view covers. A Buffer may be a view of a pool that must not be taken along. */
export function bytesOf(data: ArrayBufferView | ArrayBufferLike): Uint8Array {
  const view = ArrayBuffer.isView(data)
    ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength)
    : new Uint8Array(data);
  return view.slice();
}

/** The bytes as the type that they were on the other side, which is no Buffer. */
export function asType({ type, bytes }: TypedBytes): ArrayBufferView | ArrayBuffer {
  const { buffer } = new Uint8Array(bytes);
  const isView = /^(DataView|(Big)?(Int|Uint|Float)\d+(Clamped)?Array)$/.test(type);
  return isView
    ? new ((globalThis as unknown as Record<string, typeof DataView>)[type] as typeof DataView)(buffer)
    : buffer;
}

export const symbolToWire = (symbol: symbol): Wire => ({ is: 'symbol', name: symbol.description ?? '' });

/** Only the well-known symbols mean the same on both sides. */
export function symbolNamed(name: string): symbol {
  const known = name.startsWith('Symbol.') && (Symbol as unknown as Record<string, unknown>)[name.slice(7)];
  return typeof known === 'symbol' ? known : Symbol(name);
}
