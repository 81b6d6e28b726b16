// An http.Server, or a request listener such as an Express app.

import { joined } from '../blob.js';
import type { Fn } from '../current.js';
import { answerOf, IncomingMessage, ServerResponse, Socket } from '../http-messages.js';
import { type Request, received } from '../messages.js';
import type { Send } from './framework.js';

const WITHOUT_BODY = [204, 205, 304];

async function incoming(request: Request): Promise<IncomingMessage> {
  const { host, pathname, search, protocol } = new URL(request.url);
  const body = await request.bytes();
  const headers: Record<string, string> = { host, accept: '*/*', ...Object.fromEntries(request.headers) };
  if (body.length > 0 || /^P/.test(request.method)) headers['content-length'] ??= `${body.length}`;
  const message = new IncomingMessage(new Socket(protocol === 'https:' || undefined));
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

export const send: Send = async (app, request) => {
  const req = await incoming(request);
  const res = new ServerResponse(req);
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
};
