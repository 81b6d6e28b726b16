import { Body, bodyBytes } from './body.js';
import { environment, later, node } from './current.js';
import { Headers, recordedHeaders } from './headers.js';
import { fakeable } from './stubs.js';
import { URL } from './url.js';

interface Signal {
  throwIfAborted(): void;
  addEventListener(type: string, listener: () => void): void;
  reason: unknown;
}

interface RequestInit {
  method?: string;
  headers?: object;
  body?: unknown;
  redirect?: string;
  signal?: Signal | null;
}

interface ResponseInit {
  status?: number;
  statusText?: string;
  headers?: object;
}

/** As it is saved with a case. */
type Answer =
  { error: string } | (Required<ResponseInit> & { url: string; redirected: boolean; text?: string; base64?: string });

const newSignal = later<new () => Signal>('abort', 'AbortSignal');

function recordedBody(body: Body): unknown {
  const bytes = bodyBytes(body);
  return bytes && (node<{ text?: string }>('storeBytes', bytes).text ?? bytes);
}

export class Request extends Body {
  readonly #fields: { url: string; method: string; redirect: string; signal: Signal | null | undefined };

  static {
    environment.realm.adopt('Request', Request.prototype, (value) => {
      const { url, method } = (value as Request).#fields;
      return { method, url, body: recordedBody(value as Request) };
    });
  }

  constructor(input: unknown, init: RequestInit = {}) {
    const from = input instanceof Request ? input : undefined;
    super(init.body ?? (from && bodyBytes(from)), new Headers(init.headers ?? from?.headers));
    const url = from?.url ?? URL.parse(input)?.toString();
    if (!url) throw new TypeError(`Failed to parse URL from ${input}`);
    const method = (init.method ?? from?.method ?? 'GET').replace(/^(get|head|post|put|delete|options)$/i, (name) =>
      name.toUpperCase(),
    );
    if (bodyBytes(this) && /^(GET|HEAD)$/.test(method))
      throw new TypeError('Request with GET/HEAD method cannot have body.');
    this.#fields = {
      url,
      method,
      redirect: init.redirect ?? from?.redirect ?? 'follow',
      signal: init.signal ?? from?.signal,
    };
  }

  get url(): string {
    return this.#fields.url;
  }

  get method(): string {
    return this.#fields.method;
  }

  get redirect(): string {
    return this.#fields.redirect;
  }

  get signal(): Signal {
    this.#fields.signal ??= new (newSignal())();
    return this.#fields.signal;
  }

  clone(): Request {
    return new Request(this);
  }
}

let fromAnswer: (answer: Exclude<Answer, { error: string }>) => Response;

export class Response extends Body {
  #fields: { status: number; statusText: string; url: string; redirected: boolean };

  static {
    environment.realm.adopt('Response', Response.prototype, (value) => {
      const response = value as Response;
      return {
        status: response.#fields.status,
        headers: recordedHeaders(response.headers),
        body: recordedBody(response),
      };
    });
    fromAnswer = ({ status, statusText, url, redirected, headers, ...content }) => {
      const response = new Response(node('restoreBytes', content), { headers });
      response.#fields = { status, statusText, url, redirected };
      return response;
    };
  }

  constructor(content?: unknown, { status = 200, statusText = '', headers }: ResponseInit = {}) {
    super(content, new Headers(headers));
    if (!(status >= 200 && status <= 599))
      throw new RangeError('init["status"] must be in the range of 200 to 599, inclusive.');
    this.#fields = { status, statusText, url: '', redirected: false };
  }

  static json(data: unknown, init: ResponseInit = {}): Response {
    const headers = new Headers(init.headers);
    if (!headers.has('content-type')) headers.set('content-type', 'application/json');
    return new Response(JSON.stringify(data), { ...init, headers });
  }

  static redirect(url: unknown, status = 302): Response {
    return new Response(null, { status, headers: { location: String(new URL(url)) } });
  }

  get status(): number {
    return this.#fields.status;
  }

  get statusText(): string {
    return this.#fields.statusText;
  }

  get ok(): boolean {
    return this.status <= 299;
  }

  get url(): string {
    return this.#fields.url;
  }

  get redirected(): boolean {
    return this.#fields.redirected;
  }

  clone(): Response {
    const copy = new Response(bodyBytes(this), { headers: this.headers });
    copy.#fields = this.#fields;
    return copy;
  }
}

/** A request is known by its method, its URL and a hash of its body. Its headers are never stored. */
export const fetch = fakeable('fetch', (input: unknown, init?: RequestInit) => {
  return new Promise<Response>((resolve, reject) => {
    if (!(input instanceof Request) && !URL.canParse(input) && !environment.effects.reaches('net')) {
      environment.raise({ kind: 'blocked', api: 'fetch', allow: 'net' });
    }
    const request = new Request(input, init);
    const { method, url, redirect, signal } = request;
    signal.throwIfAborted();
    signal.addEventListener('abort', () => reject(signal.reason));
    const body = bodyBytes(request);
    const description = `${method} ${url}${body ? ` sha256:${node<string>('fingerprint', body)}` : ''}`;
    environment.effects.fetch(description, { method, url, redirect, body, headers: [...request.headers] }, (given) => {
      const answer = JSON.parse(JSON.stringify(given)) as Answer;
      if ('error' in answer) reject(new TypeError('fetch failed', { cause: new Error(answer.error) }));
      else resolve(fromAnswer(answer));
    });
  });
});
