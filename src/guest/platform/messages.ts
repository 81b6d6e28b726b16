import type { Format } from '../../values/format.js';
import { Body, Content, contentOf, setContent } from './body.js';
import { node, nodeClass } from './bridge.js';
import { environment, later, tagAs } from './current.js';
import { completedClass } from './stubs.js';

// Node's own Request and Response make the checks and hold the headers. The content and the signal live in the isolate.

export interface Signal {
  aborted: boolean;
  reason: unknown;
  throwIfAborted(): void;
  addEventListener(type: string, listener: () => void): void;
}

export interface HeaderList extends Iterable<[string, string]> {
  get(name: string): string | null;
  has(name: string): boolean;
  set(name: string, value: string): void;
  append(name: string, value: string): void;
  getSetCookie(): string[];
}

type Fields = Record<string, unknown> & { headers: HeaderList; clone(): Fields };
type Init = Record<string, unknown> | null | undefined;

const REQUEST_DEFAULTS = {
  redirect: 'follow',
  credentials: 'same-origin',
  mode: 'cors',
  cache: 'default',
  integrity: '',
  keepalive: false,
  referrer: 'about:client',
  referrerPolicy: '',
};
const RESPONSE_DEFAULTS = { statusText: '', type: 'default', url: '', redirected: false };
/** Their values are compared without being shown in calls.jin. */
const PRIVATE = /^(authorization|proxy-authorization|cookie|set-cookie|x-api-key)$/;
const BODY_HASH = /^(W\/)?"[\da-f]+-[\w+/]{27}"$/;
const EMPTY = new Uint8Array();

const abortSignal = later<(new () => Signal) & { any(signals: unknown[]): Signal }>('abort', 'AbortSignal');

export const Headers = nodeClass<HeaderList>('global.Headers');
const NodeRequest = nodeClass<Fields>('global.Request');
const NodeResponse = nodeClass<Fields>('global.Response');
const entries = Headers.prototype[Symbol.iterator];

/** A cookie's name and attributes are no secret, and are what a reviewer wants to see. */
function masked(name: string, value: string): string {
  const [, before = '', secret = value, after = ''] =
    (name === 'set-cookie' && /^([^=]*=)([^;]*)(.*)$/.exec(value)) || [];
  return `${before}<sha256 ${node<string>('fingerprint', secret).slice(0, 8)}>${after}`;
}

function recordedHeaders(headers: object, format: Format): Record<string, string> {
  const recorded = new Map<string, string>();
  for (const [name, value] of entries.call(headers) as IterableIterator<[string, string]>) {
    const shown = !PRIVATE.test(name) ? value : !format.describesValues ? '<not stored>' : masked(name, value);
    recorded.set(name, format.describesValues && recorded.has(name) ? `${recorded.get(name)}, ${shown}` : shown);
  }
  return Object.fromEntries(recorded);
}

/** The fields whose value is not the usual one. */
function unusual(fields: Record<string, unknown>, defaults: object): object {
  return Object.fromEntries(
    Object.entries(defaults).flatMap(([key, usual]) => (fields[key] === usual ? [] : [[key, fields[key]]])),
  );
}

function recordedBody(body: Request | Response, format: Format): unknown {
  const content = contentOf(body);
  return (
    (format.describesValues ? content?.recorded(held(body).headers.get('content-type')) : content?.asWritten()) ?? null
  );
}

const fieldsOf = new WeakMap<object, Fields>();
const held = (body: object): Fields => fieldsOf.get(body) as Fields;

function fill<T extends Body>(body: T, fields: Fields, content: Content | undefined): T {
  fieldsOf.set(body, fields);
  setContent(body, content);
  if (content?.type && !fields.headers.has('content-type')) fields.headers.set('content-type', content.type);
  return body;
}

function cloneInto<T extends Body>(copy: T, body: T, name: string): T {
  if (contentOf(body)?.isUsable === false)
    throw new TypeError(name === 'Request' ? 'unusable' : `${name}.clone: Body has already been consumed.`);
  return fill(copy, held(body).clone(), contentOf(body)?.clone());
}

export class Request extends Body {
  declare readonly url: string;
  declare readonly method: string;
  declare readonly redirect: string;
  #signal: Signal | undefined;

  constructor(input: unknown, init?: Init) {
    super();
    const from = input instanceof Request ? input : undefined;
    const own = Content.of(init?.body);
    const inherited = own || !from ? undefined : contentOf(from);
    if (own && !own.bytes && init?.duplex == null)
      throw new TypeError('RequestInit: duplex option is required when sending a body.');
    if (inherited?.isUsable === false)
      throw new TypeError('Cannot construct a Request with a Request object that has already been used.');
    const keys = ['method', 'headers', 'duplex', 'window', ...Object.keys(REQUEST_DEFAULTS)];
    const given = Object.fromEntries(keys.map((key) => [key, init?.[key]]).filter(([, value]) => value !== undefined));
    const fields = new NodeRequest(from ? held(from) : input, { ...given, ...((own || inherited) && { body: EMPTY }) });
    fill(this, fields, own ?? inherited?.handOver());
    const signal = init?.signal === undefined ? from && Request.#signalOf(from) : init.signal;
    if (signal) this.#signal = abortSignal().any([signal]);
  }

  get headers(): HeaderList {
    return held(this).headers;
  }

  static #signalOf(request: Request): Signal | undefined {
    return request.#signal;
  }

  get signal(): Signal {
    this.#signal ??= new (abortSignal())();
    return this.#signal;
  }

  clone(): Request {
    return cloneInto(new Request(held(this).url, { signal: this.#signal }), this, 'Request');
  }
}

export class Response extends Body {
  declare readonly status: number;
  declare readonly statusText: string;

  constructor(body?: unknown, init?: Init) {
    super();
    const content = Content.of(body);
    const fields = new NodeResponse(content && EMPTY, init instanceof Response ? held(init) : init);
    fill(this, fields, content);
  }

  static json(...args: [data: unknown, init?: Init]): Response {
    const text = JSON.stringify(args[0]);
    if (text === undefined) throw new TypeError('Value is not JSON serializable');
    const response = new Response(new TextEncoder().encode(text), args[1]);
    if (!response.headers.has('content-type')) response.headers.set('content-type', 'application/json');
    return response;
  }

  static redirect(...args: unknown[]): Response {
    return fill(new Response(), node('global.Response.redirect', ...args), undefined);
  }

  static error(): Response {
    return fill(new Response(), node('global.Response.error'), undefined);
  }

  get headers(): HeaderList {
    return held(this).headers;
  }

  clone(): Response {
    return cloneInto(new Response(), this, 'Response');
  }
}

/** A response as the network gives it, which can say more than the constructor takes. */
export function received(
  bytes: Uint8Array | null,
  headers: unknown,
  about: { status: number } & Record<string, unknown>,
): Response {
  const response = new Response(bytes, { headers });
  const fields: Fields = {
    ...RESPONSE_DEFAULTS,
    ...about,
    ok: about.status >= 200 && about.status <= 299,
    headers: response.headers,
    clone: () => fields,
  };
  fieldsOf.set(response, fields);
  return response;
}

for (const [made, keys] of [
  [
    Request,
    [
      'url',
      'method',
      'destination',
      'duplex',
      'isReloadNavigation',
      'isHistoryNavigation',
      ...Object.keys(REQUEST_DEFAULTS),
    ],
  ],
  [Response, ['status', 'ok', ...Object.keys(RESPONSE_DEFAULTS)]],
] as const) {
  for (const key of keys) {
    const get = function (this: object): unknown {
      return held(this)[key];
    };
    Object.defineProperty(made.prototype, key, { get, enumerable: true, configurable: true });
  }
  tagAs(made.prototype, made.name);
  completedClass(`global.${made.name}`, made);
}

const { realm } = environment;
realm.adopt('Headers', Headers.prototype, recordedHeaders);
realm.adopt('Request', Request.prototype, (request, format) => {
  const fields = held(request);
  const more = format.describesValues && {
    headers: recordedHeaders(fields.headers, format),
    ...unusual(fields, REQUEST_DEFAULTS),
  };
  return { method: fields.method, url: fields.url, ...more, body: recordedBody(request as Request, format) };
});
realm.adopt('Response', Response.prototype, (response, format) => {
  const fields = held(response);
  const more = format.describesValues && unusual(fields, RESPONSE_DEFAULTS);
  const headers = recordedHeaders(fields.headers, format);
  // `content-length` and `etag` follow from the body's bytes, and would fail JSON whose keys have only changed places.
  if (format.describesValues && contentOf(response as Response)) {
    delete headers['content-length'];
    if (BODY_HASH.test(headers.etag ?? '')) delete headers.etag;
  }
  const [{ status }, body] = [fields, recordedBody(response as Response, format)];
  // The body matters most, and a long line is cut at its end.
  return format.describesValues ? { status, ...more, body, headers } : { status, headers, body };
});
