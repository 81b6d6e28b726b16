import { bytesOfContent } from '../../resources/packing.js';
import { type WebAnswer, webQuestion } from '../../resources/web-requests.js';
import type { Value } from '../../values/value.js';
import { contentOf } from './body.js';
import { node } from './bridge.js';
import { askTape, environment, soon } from './current.js';
import { type HeaderList, Request, type Response, received } from './messages.js';
import { fakeable } from './stubs.js';

/** As it is saved with a case. */
type Answer =
  | { error: string; name?: string; code?: string }
  | { timedOut: number }
  | { status: number; statusText: string; url: string; redirected: boolean; headers: object; withheld?: string[] };

const WITHOUT_BODY = [101, 204, 205, 304];

function withhold(headers: HeaderList, names: string[]): void {
  for (const method of ['get', 'has', 'getSetCookie'] as const) {
    const real = headers[method] as (name: string) => unknown;
    const value = (name = 'set-cookie'): unknown =>
      names.includes(`${name}`.toLowerCase())
        ? environment.raise({ kind: 'unstored', what: `A real response's ${name} header` })
        : real.call(headers, name);
    Object.defineProperty(headers, method, { value, configurable: true, writable: true });
  }
}

function responseFrom(given: Value, method: string): Response {
  const answer = JSON.parse(JSON.stringify(environment.effects.withinLimit(given))) as Answer;
  if ('timedOut' in answer)
    environment.raise({ kind: 'unstored', what: `An answer that takes more than ${answer.timedOut} ms` });
  if ('error' in answer) {
    const { error, name = 'Error', code } = answer;
    throw new TypeError('fetch failed', {
      cause: Object.assign(new Error(error), name !== 'Error' && { name }, code && { code }),
    });
  }
  const { status, statusText, url, redirected, headers, withheld = [] } = answer;
  const bytes = WITHOUT_BODY.includes(status) || method === 'HEAD' ? null : node<Uint8Array>('restoreBytes', answer);
  const response = received(bytes, headers, { status, statusText, url, redirected, type: 'basic' });
  withhold(response.headers, withheld);
  return response;
}

async function recordedResponse({ method, url, signal }: Request, body: Uint8Array | null): Promise<Response> {
  signal.throwIfAborted();
  const answer = askTape<WebAnswer | { error: { message: string } }>(webQuestion(method, url, body));
  await new Promise<void>(soon);
  if ('error' in answer)
    throw new TypeError('fetch failed', { cause: Object.assign(new Error(answer.error.message), answer.error) });
  const { status, statusText, headers } = answer;
  const bytes = WITHOUT_BODY.includes(status) || method === 'HEAD' ? null : new Uint8Array(bytesOfContent(answer));
  return received(bytes, headers, {
    status,
    statusText,
    url: answer.url ?? url,
    redirected: !!answer.url,
    type: 'basic',
  });
}

/** Makes a request for real where that is allowed, and otherwise takes its saved answer. */
export function send(request: Request, body: Uint8Array | null): Promise<Response> {
  if (environment.effects.tape) return recordedResponse(request, body);
  const { method, url, redirect, signal } = request;
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    signal.addEventListener('abort', () => reject(signal.reason));
    const description = `${method} ${url}${body ? ` sha256:${node<string>('fingerprint', body)}` : ''}`;
    environment.effects.fetch(description, { method, url, redirect, body, headers: [...request.headers] }, (answer) => {
      try {
        resolve(responseFrom(answer, method));
      } catch (error) {
        reject(error);
      }
    });
  });
}

/** A request is known by its method, its URL and a hash of its body. Its headers are never stored. */
export const fetch = fakeable('fetch', (input: unknown, init?: Record<string, unknown>): Promise<Response> => {
  try {
    const isRelative = !(input instanceof Request) && !node('global.URL.canParse', input);
    if (isRelative && !environment.effects.reaches('net'))
      environment.raise({ kind: 'blocked', api: 'fetch', allow: 'net' });
    const request = new Request(input, init);
    const content = contentOf(request);
    return content && !content.bytes
      ? content.read().then((bytes) => send(request, bytes))
      : send(request, content?.bytes ?? null);
  } catch (error) {
    return Promise.reject(error);
  }
});
