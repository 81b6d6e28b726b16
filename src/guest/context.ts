import { Realm } from '../values/realm.js';
import { Fingerprint } from './fingerprint.js';
import type { Environment, Prelude } from './platform/environment.js';
import type { Host } from './protocol.js';

/**
 * A global scope for the user's code. The rest of this folder runs in a scope of its own, with its own built-ins,
 * which is why code that replaces `Array.prototype.push` or `JSON.stringify` can't disturb the recorder.
 */
export class Context {
  readonly realm: Realm;
  readonly prelude: Prelude;
  readonly bridge: unknown;
  /** The environment of the world that lives here now. */
  readonly slot: { current: Environment | undefined } = { current: undefined };
  private readonly fingerprint: Fingerprint | undefined;

  constructor(
    host: Host,
    readonly locale: string,
    reusable: boolean,
  ) {
    host.newContext();
    this.bridge = host.bridge();
    const module = { exports: {} as typeof import('./platform/prelude.js') };
    host.platformFactory('prelude')(module, module.exports);
    const { globalView, globalObject, install } = module.exports;
    this.realm = new Realm(globalView, globalObject);
    this.prelude = install(this.slot as { current: Environment }, this.realm, locale);
    if (reusable) this.fingerprint = new Fingerprint(globalObject, this.prelude);
  }

  /** Whether a new world here can't tell that there was an earlier one. */
  isAsNew(thorough: boolean): boolean {
    return this.fingerprint?.matches(thorough) ?? false;
  }

  error(message: string, type = 'Error', code?: string): Error {
    const error = new (this.realm.builtin(type))(message) as Error;
    return code ? Object.assign(error, { code }) : error;
  }
}
