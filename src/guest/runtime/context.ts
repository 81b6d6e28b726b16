import { getOrCreate } from '../../collections.js';
import type { Host } from '../../protocol/guest.js';
import { Realm } from '../../values/realm.js';
import type { Environment, Prelude } from './environment.js';
import { Fingerprint, type Look } from './fingerprint.js';

/** Some hundreds of small cases. Their code counts against the tested code's memory. */
const MOST_KEPT_CHARACTERS = 1_000_000;

/**
 * A global scope for the user's code. The rest of this folder runs in a scope of its own, with its own built-ins,
 * which is why code that replaces `Array.prototype.push` or `JSON.stringify` can't disturb the recorder.
 */
export class Context {
  readonly realm: Realm;
  readonly prelude: Prelude;
  readonly bridge: Environment['bridge'];
  /** What the host knows it by. */
  readonly id: number;
  /** The environment of the runtime that lives here now. */
  readonly slot: { current: Environment | undefined } = { current: undefined };
  private readonly fingerprint: Fingerprint | undefined;
  private readonly functions = new Map<string, unknown>();
  private keptCharacters = 0;
  /** Whether no code has run here since a whole look found it as new. */
  private isUnused = false;

  constructor(host: Host, locale: string, reusable: boolean) {
    this.id = host.newContext();
    this.bridge = host.bridge() as Environment['bridge'];
    const module = { exports: {} as typeof import('../platform/prelude.js') };
    host.platformFactory('prelude', false)(module, module.exports);
    const { globalView, globalObject, install } = module.exports;
    this.realm = new Realm(globalView, globalObject);
    this.prelude = install(this.slot as { current: Environment }, this.realm, locale);
    if (reusable) this.fingerprint = new Fingerprint(globalObject, this.prelude);
  }

  /** The function that a text comes to. It is kept, since a save and a watcher run the same cases again. */
  compiled(text: string): unknown {
    if (this.keptCharacters > MOST_KEPT_CHARACTERS) {
      this.functions.clear();
      this.keptCharacters = 0;
    }
    return getOrCreate(this.functions, text, () => {
      this.keptCharacters += text.length;
      const evaluate = this.prelude.eval;
      return evaluate(text);
    });
  }

  /** Whether a new runtime here can't tell that there was an earlier one. */
  isAsNew(look: Look): boolean {
    return this.isUnused || (this.fingerprint?.matches(look) ?? false);
  }

  /** A whole look, for when the runtimes here will run no more. The next one is then spared its own. */
  vacate(): boolean {
    this.isUnused = this.isAsNew('whole');
    return this.isUnused;
  }

  /** Call before a new runtime starts here. */
  use(): void {
    this.isUnused = false;
    this.prelude.forgetLastMatch();
  }
}
