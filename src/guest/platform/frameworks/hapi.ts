import type { Send } from './framework.js';
import { send as toServer } from './node-server.js';

export const send: Send = async (app, request, init) => {
  await app.initialize();
  return toServer(app.listener, request, init);
};
