// The requests that the program's servers answer.

import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { extname } from 'node:path';
import type { LoggedRequest } from '../../protocol/harvest.js';
import { contentOfBytes } from '../../resources/packing.js';
import { type Driver, wrap } from '../../resources/seam.js';
import { fileOf, isOutside } from '../../source/paths.js';
import type { Harvester } from '../watch/harvester.js';
import { ownValue } from '../watch/inspect.js';
import type { Askers } from './askers.js';
import { Body } from './bodies.js';
import { watchMathRandom } from './chance.js';

const MOST_REQUESTS = 5000;

const contentOf = (bytes: Uint8Array | undefined): LoggedRequest['body'] => bytes && contentOfBytes(bytes);

/** Headers that were handed to `writeHead` are only in the text that Node has made of them. */
function headersOf(response: Driver): Record<string, string> {
  const lines = [...`${response._header}`.matchAll(/\r\n([^:]+): (.*)/g)];
  return Object.fromEntries(lines.map(([, name = '', value = '']) => [name.toLowerCase(), value]));
}

/** Koa and Hono hand the server a function that doesn't lead back to the app, so any app of theirs may be the one. */
function mayServe(value: Driver, server: http.Server): boolean {
  const isKoa = Array.isArray(ownValue(value, 'middleware')) && !!ownValue(value, 'context');
  const isHono = !!ownValue(value, 'fetch') && Array.isArray(ownValue(value, 'routes'));
  return (
    [value, ownValue(value, 'server')].includes(server) ||
    server.listeners('request').includes(value) ||
    isKoa ||
    isHono
  );
}

/** A script without an extension, such as Express's `bin/www`, is no source to jinsta, and gets no hooks. */
function bareScript(root: string): string | undefined {
  const path = process.mainModule?.filename ?? process.argv[1];
  const file = path && fileOf(root, path);
  return file && !extname(file) && !isOutside(file) && !file.includes('node_modules/') ? file : undefined;
}

export function watchServers(harvester: Harvester, askers: Askers): void {
  const numbers = new WeakMap<object, number>();
  const described = new WeakSet<object>();
  let [servers, requests] = [0, 0];

  function describe(server: http.Server): void {
    if (described.has(server)) return;
    described.add(server);
    const apps = harvester.exports.waysTo((value) => mayServe(value, server));
    const [made] = [server, ...server.listeners('request')].flatMap(
      (each) => harvester.known.handleOf(each)?.made ?? [],
    );
    const madeBy = made?.path.length === 0 ? made.id : undefined;
    askers.write({
      listens: {
        madeBy,
        server: numbers.get(server) ?? 0,
        entry: harvester.script ?? bareScript(harvester.log.order.root),
        args: process.argv.slice(2),
        apps,
      },
    });
  }

  function watchRequest(server: http.Server, request: Driver, response: Driver, id: number): void {
    if (requests++ === 0) watchMathRandom(askers);
    askers.noteEnv();
    describe(server);
    // A framework changes these as it routes.
    const [now, { method, url }, headers] = [Date.now(), request, { ...request.headers }];
    const [sent, answer] = [Body.through(request, ['push']), Body.through(response, ['write', 'end'])];
    const write = (): void => {
      const given = headersOf(response);
      const head = { id, server: numbers.get(server) ?? 0, now, tookMs: Date.now() - now, method, url, headers };
      const result = {
        status: response.statusCode,
        headers: given,
        body: contentOf(answer.bytes(given['content-encoding'])),
      };
      askers.write({ served: { ...head, body: contentOf(sent.bytes()), response: result } });
    };
    wrap(response, 'writeHead', (_, __, call) => {
      const result = call();
      if (/^content-type: text\/event-stream/im.test(response._header)) askers.noteUnseen('events');
      return result;
    });
    // The client may have its answer, and end the program, before `finish`.
    wrap(response, 'end', (_, __, call) => {
      const hasEnded = response.writableEnded;
      const result = call();
      if (!hasEnded) askers.quietly(write);
      return result;
    });
  }

  function hear(server: http.Server, [event, request, response]: Driver[], call: () => unknown): unknown {
    if (event === 'upgrade') askers.noteUnseen('upgrade');
    if (event !== 'request' || !(response instanceof http.ServerResponse)) return call();
    if (requests >= MOST_REQUESTS) {
      askers.noteUnseen('manyRequests');
      return call();
    }
    const id = harvester.nextId();
    const asker = askers.askerFor({ id, isRequest: true });
    askers.quietly(() => watchRequest(server, request, response, id));
    // A body's events come from the connection, which knows of no request.
    for (const stream of [request, response]) wrap(stream, 'emit', (_, __, emit) => asker.bind(emit)());
    return asker.bind(call)();
  }

  for (const { prototype } of [http.Server, https.Server]) wrap(prototype, 'emit', hear);
  wrap(net.Server.prototype, 'listen', (server, _, call) => {
    const isHttp = server instanceof http.Server || server instanceof https.Server;
    if (isHttp && !numbers.has(server)) numbers.set(server, servers++);
    if (/^Http2/.test(server.constructor.name)) askers.noteUnseen('http2');
    return call();
  });
}
