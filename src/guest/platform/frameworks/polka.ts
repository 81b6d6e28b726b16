import type { Send } from './framework.js';
import { send as toListener } from './node-server.js';

export const send: Send = (app, request, init) => toListener(app.handler.bind(app), request, init);
