// What `$request` does, without the recording.

import { withoutFrames } from '../../resources/stack-frames.js';
import { environment, soon } from './current.js';
import type { App, Init, Send } from './frameworks/framework.js';
import { Request, type Response, received } from './messages.js';

const ORIGIN = 'http://localhost';
const MOST_LATE_TURNS = 200;
const METHOD = /^(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)$/;
const has = (app: App, ...methods: string[]): boolean => methods.every((name) => typeof app[name] === 'function');

/**
 * Tells Node's `(req, res)` from a fetch handler's `(request, context)`. Both take two parameters, so it goes by the
 * second one's name.
 */
function isListener(fn: App): boolean {
  const second = /^[^(]*\([^,()]*,\s*([\w${]+)/.exec(String(fn))?.[1] ?? '';
  return (
    (fn.length as number) > 1 &&
    !METHOD.test(fn.name as string) &&
    !/^_?(\{|c$|ctx|context|env|param|props|info)/.test(second)
  );
}

/** The file in frameworks/ that knows each kind of app. The first that fits counts. */
const FRAMEWORKS: [name: string, fits: (app: App) => boolean][] = [
  ['nest', (app) => has(app, 'getHttpAdapter', 'init')],
  ['fastify', (app) => has(app, 'routing', 'ready')],
  ['koa', (app) => has(app, 'callback', 'createContext')],
  ['hapi', (app) => has(app, 'initialize', 'inject')],
  ['polka', (app) => has(app, 'handler', 'listen')],
  ['fetch-handler', (app) => has(app, 'fetch')],
  ['node-server', (app) => has(app, 'listen', 'emit') || (typeof app === 'function' && isListener(app))],
  ['route-module', (app) => METHOD.test(`${app.name}`) || Object.keys(app).some((key) => METHOD.test(key))],
  ['fetch-handler', (app) => typeof app === 'function'],
];

function refuse(error: string): never {
  return environment.raise({ kind: 'setUp', what: '$request', cause: { kind: 'threw', error } });
}

/** A recorded service's case names the file that has started the server. */
function startedBy(entry: unknown): unknown {
  const index = environment.effects.tape?.saved.server;
  const isEntry = typeof entry === 'string' && index !== undefined;
  return isEntry ? (environment.exportOf('http', 'listening') as unknown[])[index] : entry;
}

/** What a handler goes on to do after it has answered, such as a write to a log's table, belongs to its request. */
async function cameToRest(): Promise<void> {
  let turns = 0;
  do await new Promise<void>(soon);
  while (environment.clock.hasDue && ++turns < MOST_LATE_TURNS);
}

/** Removes a stack's frames from a body, and then also `content-length` and `etag`, which depend on them. */
function withoutStack<Header extends string[]>(
  body: Uint8Array | null,
  headers: Header[],
): { body: Uint8Array | null; headers: Header[] } {
  const text = new TextDecoder().decode(body ?? undefined);
  const shorter = withoutFrames(text);
  if (shorter === text) return { body, headers };
  const isOfBody = ([name]: Header): boolean => name === 'content-length' || name === 'etag';
  return { body: new TextEncoder().encode(shorter), headers: headers.filter((header) => !isOfBody(header)) };
}

export async function request(target: unknown, path: unknown, init?: Init): Promise<Response> {
  const given = startedBy(target);
  const behind = environment.behindStandIn(given);
  const app = (
    behind ? (environment.exportOf('http', 'serverBehind') as (value: unknown) => unknown)(given) : given
  ) as App;
  if (behind && !app) environment.raise(behind);
  const [framework] = (Object(app) === app && FRAMEWORKS.find(([, fits]) => fits(app))) || [];
  if (!framework || !(typeof path === 'string' || path instanceof URL))
    refuse("$request takes an app, a server or a handler, and then a path: $request(app, '/users/1')");
  const send = environment.exportOf(framework, 'send') as Send;
  const sent = new Request(new URL(`${path}`.replace(/^\//, `${ORIGIN}/`), ORIGIN).href, {
    duplex: 'half',
    ...init,
    redirect: 'manual',
  });
  const response = (await send(app, sent, init ?? {})) as Response;
  // Some frameworks answer with a Response class of their own.
  if (!has(Object(response), 'arrayBuffer', 'json')) refuse('The handler returned no Response');
  // A body that is a stream is read to its end, so that it is part of the result.
  const bytes = response.body && sent.method !== 'HEAD' ? new Uint8Array(await response.arrayBuffer()) : null;
  const [{ status, statusText = '' }, { tape }] = [response, environment.effects];
  if (!tape) return received(bytes, [...response.headers], { status, statusText });
  await cameToRest();
  const { body, headers } = withoutStack(bytes, [...response.headers]);
  if (tape.saved.trial) {
    const content = { base64: Buffer.from(body ?? []).toString('base64') };
    tape.noteResponse({ status, headers: Object.fromEntries(headers), body: content });
  }
  return received(body, headers, { status, statusText });
}
