// An http.Server, or a request listener such as an Express app.

import { joined } from '../blob.js';
import type { Fn } from '../current.js';
import { SecureServer, Server } from '../http.js';
import { answerOf, IncomingMessage, ServerResponse } from '../http-messages.js';
import { type Request, type Response, received } from '../messages.js';
import { provideDefaults, Socket } from '../socket.js';
import type { Send } from './framework.js';

const WITHOUT_BODY = [204, 205, 304];

async function incoming(request: Request, isSecure: boolean): Promise<IncomingMessage> {
  const { host, pathname, search, protocol } = new URL(request.url);
  const body = await request.bytes();
  const headers: Record<string, string> = { host, accept: '*/*', ...Object.fromEntries(request.headers) };
  if (body.length > 0 || /^P/.test(request.method)) headers['content-length'] ??= `${body.length}`;
  const message = new IncomingMessage(new Socket(isSecure || protocol === 'https:' || undefined));
  if (body.length > 0) message.push(body);
  message.push(null);
  const rawHeaders = Object.entries(headers).flat();
  return Object.assign(message, {
    method: request.method,
    url: pathname + search,
    headers,
    rawHeaders,
    complete: true,
  });
}

/** What Node's server does with a connection that has been idle for too long. */
function watchIdleTime(server: Server, req: IncomingMessage, res: ServerResponse): void {
  const { socket } = req;
  socket.on('timeout', () => {
    // Node emits `timeout` on a request only while it is incomplete, and this one has arrived whole.
    const heard = [res.emit('timeout', socket), server.emit('timeout', socket)];
    if (!heard.includes(true)) socket.destroy();
  });
  if (server.timeout) socket.setTimeout(server.timeout);
  res.on('finish', () => socket.timeout && socket.setTimeout(0));
  socket.on('close', () => res.destroy());
}

export const send: Send = (app, request) => serve(app, request, typeof app === 'function' ? undefined : app);

/** `given` is the server whose settings count, where `app` has one. */
export async function serve(app: Parameters<Send>[0], request: Request, given: unknown): Promise<Response> {
  const req = await incoming(request, given instanceof SecureServer);
  const res = new ServerResponse(req);
  const server = given instanceof Server ? given : new Server();
  provideDefaults(req.socket, { server });
  watchIdleTime(server, req, res);
  await new Promise((resolve, reject) => {
    const dropped = (): void => reject(new Error('The app closed the connection without an answer'));
    res.on('finish', resolve).on('close', dropped);
    req.socket.on('close', dropped);
    const handled = typeof app === 'function' ? (app as Fn)(req, res) : app.emit('request', req, res);
    (handled as Promise<unknown> | undefined)?.catch?.(reject);
  });
  const { head, chunks } = answerOf(res);
  const { status = 0, headers } = head ?? {};
  // A client reads no more than the app has announced.
  const length = headers?.find(([name]) => name === 'content-length')?.[1];
  const body = joined(chunks).subarray(0, length === undefined ? undefined : Number(length));
  return received(WITHOUT_BODY.includes(status) ? null : body, headers, { status });
}
