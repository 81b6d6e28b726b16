// The requests that the program sends.

import http from 'node:http';
import https from 'node:https';
import { TOO_LARGE } from '../../resources/exchange.js';
import { packError } from '../../resources/packing.js';
import { type Driver, wrap } from '../../resources/seam.js';
import { targetOf, webAnswer, webQuestion } from '../../resources/web-requests.js';
import type { Value } from '../../values/value.js';
import type { Askers } from './askers.js';
import { Body } from './bodies.js';

/** Reads a copy of the body, and hands the program its response at once. */
function watchReading(response: Driver, hear: (bytes: Uint8Array | undefined) => void): void {
  const body = new Body();
  const reader = response.clone().body?.getReader();
  const read = async (): Promise<void> => {
    for (let next = await reader?.read(); next && !next.done && !body.isTooLarge; next = await reader.read())
      body.add(next.value);
    hear(body.bytes());
    await reader?.cancel();
  };
  // A program that cancels its copy waits until this one is cancelled too.
  wrap(response.body, 'cancel', (_, __, call) => {
    reader?.cancel().catch(() => {});
    return call();
  });
  read().catch(() => {});
}

export function watchFetch(askers: Askers): void {
  wrap(globalThis, 'fetch', (_, [input, init], call) => {
    if (askers.owner.id === 0 && !askers.isInProject) return call();
    let url = '';
    let answer: ((value: Value) => void) | undefined;
    askers.quietly(() => {
      const asker = askers.asker();
      url = new URL(input?.url ?? input).href;
      const ask = (bytes: Uint8Array | undefined): void => {
        answer = asker.note(webQuestion(init?.method ?? input?.method ?? 'GET', url, bytes));
      };
      const body = new Body();
      body.add(init?.body instanceof URLSearchParams ? `${init.body}` : init?.body);
      if (init?.body || !input?.body) ask(body.bytes());
      else
        input
          .clone()
          .arrayBuffer()
          .then(
            (bytes: ArrayBuffer) => ask(new Uint8Array(bytes)),
            () => {},
          );
    });
    return call().then(
      (response: Driver) => {
        const { status, statusText, headers, redirected } = response;
        const hear = (bytes: Uint8Array | undefined): void =>
          answer?.(
            bytes
              ? { ...webAnswer(status, statusText, [...headers], bytes), ...(redirected && { url: response.url }) }
              : TOO_LARGE,
          );
        askers.quietly(() => watchReading(response, hear));
        return response;
      },
      (error: Driver) => {
        if (error?.cause) answer?.({ error: packError(error.cause) });
        throw error;
      },
    );
  });
}

function watchRequest(request: Driver, url: string, askers: Askers): void {
  const [asker, sent] = [askers.asker(), Body.through(request, ['write', 'end'])];
  let answer: ((value: Value) => void) | undefined;
  const ask = (): NonNullable<typeof answer> => (answer ??= asker.note(webQuestion(request.method, url, sent.bytes())));
  wrap(request, 'end', (_, __, call) => {
    const result = call();
    ask();
    return result;
  });
  const hear = (response: Driver): void => {
    // A client may take the header away, once it has set up its own decompression.
    const [body, headers] = [Body.through(response, ['push']), { ...response.headers }];
    wrap(response, 'push', (_, [chunk], call) => {
      const bytes = chunk === null && body.bytes(headers['content-encoding']);
      const { statusCode, statusMessage } = response;
      if (chunk === null)
        ask()(bytes ? webAnswer(statusCode, statusMessage, Object.entries(headers), bytes) : TOO_LARGE);
      return call();
    });
    wrap(response, 'emit', (_, __, call) => asker.bind(call)());
  };
  // `emit` is wrapped, since adding a listener would change what Node does: an unheard `error` would no longer throw.
  wrap(request, 'emit', (_, [event, value], call) => {
    if (event === 'response') askers.quietly(() => hear(value));
    if (event === 'error') askers.quietly(() => ask()({ error: packError(value) }));
    return asker.bind(call)();
  });
}

export function watchHttpClient(askers: Askers): void {
  for (const [module, protocol] of [
    [http, 'http:'],
    [https, 'https:'],
  ] as const)
    for (const key of ['request', 'get'])
      wrap(module, key, (_, args, call) => {
        const request = call();
        const isForProject = askers.owner.id !== 0 || askers.isInProject;
        if (isForProject) askers.quietly(() => watchRequest(request, targetOf(args, protocol).url, askers));
        return request;
      });
}
