import { nodeClass } from './bridge.js';

export const TextEncoder = nodeClass<{ encode(text: string): Uint8Array }>('global.TextEncoder');
export const TextDecoder = nodeClass<{ decode(bytes?: unknown, options?: object): string }>('global.TextDecoder');
