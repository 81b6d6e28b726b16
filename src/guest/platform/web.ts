import { environment, node } from './current.js';

const CODES: Record<string, number> = {
  InvalidCharacterError: 5,
  AbortError: 20,
  TimeoutError: 23,
  DataCloneError: 25,
};

export class DOMException extends Error {
  readonly #code: number;

  constructor(message = '', name: string | { name?: string } = 'Error') {
    super(message);
    const value = typeof name === 'string' ? name : (name.name ?? 'Error');
    Object.defineProperty(this, 'name', { value, configurable: true, writable: true });
    this.#code = CODES[value] ?? 0;
  }

  get code(): number {
    return this.#code;
  }
}

function base64(name: 'atob' | 'btoa', text: unknown): string {
  const reply = environment.bridge(`buffer.${name}`, [String(text)]);
  if ('error' in reply) throw new DOMException(reply.error.message, reply.error.name);
  return reply.value as string;
}

export const atob = (text: unknown): string => base64('atob', text);
export const btoa = (text: unknown): string => base64('btoa', text);

/** The bridge copies its arguments with the very algorithm that is wanted. */
export function structuredClone<T>(value: T): T {
  try {
    return node<T>('identity', value);
  } catch (error) {
    const { message } = error as Error;
    throw /could not be cloned/.test(message) ? new DOMException(message, 'DataCloneError') : error;
  }
}
