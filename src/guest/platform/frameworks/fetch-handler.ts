// A function from a Request to a Response, or an object with one as its `fetch`: Hono, Elysia, a Worker.

import type { Fn } from '../current.js';
import type { Send } from './framework.js';

export const send: Send = (app, request, { params = {} }) =>
  typeof app.fetch === 'function' ? app.fetch(request) : (app as Fn)(request, { params });
