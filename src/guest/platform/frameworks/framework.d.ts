import type { Request } from '../messages.js';

// biome-ignore lint/suspicious/noExplicitAny: each framework's file knows its own members
export type App = Record<string, any>;

/** `fetch`'s options, and a route's parameters for a handler that is called without its router. */
export type Init = Record<string, unknown> & { params?: object };

/** Each file in this folder exports one of these as `send`. It gives a `Response`. */
export type Send = (app: App, request: Request, init: Init) => unknown;
