// HTTP has one table, whether `fetch` or `node:http` asks.

import type { Value } from '../values/value.js';
import type { Question } from './exchange.js';
import { type Content, contentOfBytes } from './packing.js';
import type { Driver } from './seam.js';

export type WebAnswer = { status: number; statusText: string; headers: Record<string, string>; url?: string } & Content;

/** These describe the transfer or differ each time, and cookies are never stored. */
const UNSTORED = /^(connection|keep-alive|transfer-encoding|content-(encoding|length)|date|set-cookie2?)$/;

/** JSON counts as its data, so that its keys may change places. */
export function bodyAsData(bytes: Uint8Array): Value {
  const content = contentOfBytes(bytes);
  try {
    if ('text' in content) return { json: JSON.parse(content.text) };
  } catch {
    // It is some other text.
  }
  return content;
}

/** A request is known by its method, its URL and its body. Its headers are never stored. */
export function webQuestion(method: string, url: string, body: Uint8Array | null | undefined): Question {
  const verb = method.toUpperCase();
  return {
    ask: `http ${verb} ${url}`,
    ...(body?.length ? { args: bodyAsData(body) } : {}),
    ...(!/^(GET|HEAD|OPTIONS)$/.test(verb) && { is: 'write' }),
  };
}

export function webAnswer(
  status: number,
  statusText: string,
  headers: [string, unknown][],
  body: Uint8Array,
): WebAnswer {
  const kept = headers.filter(([name]) => !UNSTORED.test(name)).map(([name, value]) => [name, `${value}`]);
  return { status, statusText, headers: Object.fromEntries(kept), ...contentOfBytes(body) };
}

/** Where the arguments of `http.request` lead, and their options. */
export function targetOf(args: Driver[], protocol: string): { url: string; options: Driver } {
  const isAddress = typeof args[0] === 'string' || args[0] instanceof URL;
  const given = isAddress ? new URL(args[0]) : undefined;
  const options = [isAddress ? args[1] : args[0]].find((each) => typeof each === 'object') ?? {};
  const host = options.hostname ?? given?.hostname ?? options.host ?? 'localhost';
  const port = options.port ?? given?.port;
  const path = options.path ?? (given ? given.pathname + given.search : '/');
  const origin = `${options.protocol ?? given?.protocol ?? protocol}//${/^[^[].*:.*:|^::/.test(host) ? `[${host}]` : host}`;
  // A request through a proxy has the whole address as its path.
  return { url: new URL(/^https?:/.test(path) ? path : `${origin}${port ? `:${port}` : ''}${path}`).href, options };
}
