// What `$request` does, without the recording.

import { environment } from './current.js';
import type { App, Init, Send } from './frameworks/framework.js';
import { Request, type Response, received } from './messages.js';

const ORIGIN = 'http://localhost';
const METHOD = /^(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)$/;
const has = (app: App, ...methods: string[]): boolean => methods.every((name) => typeof app[name] === 'function');

/** Node's listeners and fetch handlers both take two parameters, and only the second tells them apart. */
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

export async function request(given: unknown, path: unknown, init?: Init): Promise<Response> {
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
  const { status, statusText = '' } = response;
  return received(bytes, [...response.headers], { status, statusText });
}
