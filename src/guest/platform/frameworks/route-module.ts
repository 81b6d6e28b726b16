// A route of Next.js: a function that is named for its method, or the module that exports such functions.

import { environment } from '../current.js';
import { type Request, Response } from '../messages.js';
import type { Send } from './framework.js';

function asNextRequest(request: Request): object {
  let next: { NextRequest: new (request: Request) => object };
  try {
    next = environment.requireHere('next/server') as typeof next;
  } catch {
    // Other frameworks have such routes too.
    return request;
  }
  return new next.NextRequest(request);
}

export const send: Send = (app, request, { params = {} }) => {
  const handler = typeof app === 'function' ? app : app[request.method];
  if (!handler) return new Response(null, { status: 405 });
  // The parameters are a promise since Next.js 15, and were an object before.
  return handler(asNextRequest(request), { params: Object.assign(Promise.resolve(params), params) });
};
