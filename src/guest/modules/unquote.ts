import { QUOTE_END, QUOTE_START } from '../../protocol/compiled.js';
import type { Realm } from '../../values/realm.js';

export const SINK: object = new Proxy({}, { set: () => true });

const QUOTED_HOOK = new RegExp(`__jinsta\\.quote\\.${QUOTE_START}([^]*?)${QUOTE_END}`, 'g');

/** Gives an error that quotes a hook the words that it would have had without it. */
export function unquote(realm: Realm, error: unknown): void {
  if (typeof error !== 'object' || error === null || realm.proxies.has(error)) return;
  const message: unknown = Reflect.getOwnPropertyDescriptor(error, 'message')?.value;
  if (typeof message !== 'string' || !message.includes(QUOTE_START)) return;
  // In this one message V8 quotes a call by its callee alone.
  const omitsCalls = message.endsWith('not iterable');
  const mended = message.replace(QUOTED_HOOK, (_, text: string) => (omitsCalls ? text.replaceAll('(...)', '') : text));
  const stack: unknown = Reflect.get(error, 'stack');
  if (typeof stack === 'string')
    Reflect.set(
      error,
      'stack',
      stack.replace(message, () => mended),
    );
  Reflect.set(error, 'message', mended);
}
