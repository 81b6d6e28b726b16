import type { Send } from './framework.js';
import { send as toServer } from './node-server.js';

export const send: Send = async (app, request, init) => {
  await app.init();
  // Under Nest there is Express, or Fastify, which has to get ready.
  await app.getHttpAdapter().getInstance().ready?.();
  return toServer(app.getHttpServer(), request, init);
};
