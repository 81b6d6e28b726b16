import type { Send } from './framework.js';
import { send as toListener } from './node-server.js';

export const send: Send = async (app, request, init) => {
  await app.ready();
  return toListener(app.routing, request, init);
};
