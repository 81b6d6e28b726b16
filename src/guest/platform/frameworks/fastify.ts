import type { Send } from './framework.js';
import { serve } from './node-server.js';

export const send: Send = async (app, request) => {
  await app.ready();
  return serve(app.routing, request, app.server);
};
