// bcrypt and argon2. They are native, or take a second for each hash, so a replay has their saved answers, as it has a database's.

import type { Value } from '../values/value.js';
import type { Question } from './exchange.js';
import { pack, packError, unpack, unpackError } from './packing.js';
import { type Answerer, type Driver, type Seam, type Witness, wrap } from './seam.js';

interface Hasher {
  name: string;
  /**
   * By function, the names of its parameters. Arguments are logged under these, so that a password is recognised as a
   * secret.
   */
  promised: Record<string, string>;
  /** Each of those has a `…Sync` form too. */
  hasSyncForms?: true;
  immediate?: Record<string, string>;
  constants?: object;
}

/** The two forms of a function ask the same. */
function questionOf({ name }: Hasher, method: string, parameters: string, args: unknown[]): Question {
  const named = parameters.split(' ').map((parameter, i) => [parameter, args[i]] as const);
  const given = named.filter(([, value]) => value !== undefined && typeof value !== 'function');
  return { ask: `${name} ${method.replace(/Sync$/, '')}`, args: pack(Object.fromEntries(given)) };
}

function immediateOf({ promised, hasSyncForms, immediate }: Hasher): Record<string, string> {
  const forms = Object.entries(hasSyncForms ? promised : {}).map(([method, names]) => [`${method}Sync`, names]);
  return { ...Object.fromEntries(forms), ...immediate };
}

function watch(hasher: Hasher, exports: Driver, { asker, quietly }: Witness): void {
  for (const [method, parameters] of Object.entries({ ...hasher.promised, ...immediateOf(hasher) }))
    wrap(exports, method, (_, args, call) => {
      const { note, bind } = asker();
      let answer: ((value: Value) => void) | undefined;
      const hear = (error: unknown, value?: unknown): void =>
        quietly(() => answer?.(error ? { error: packError(error) } : { value: pack(value) }));
      const callback = args.at(-1);
      const hearing = (...reply: [unknown, unknown]): unknown => {
        hear(...reply);
        return callback(...reply);
      };
      quietly(() => {
        answer = note(questionOf(hasher, method, parameters, args));
      });
      // The call runs as the recorder's own work, so that the salt that it draws is not logged. A replay would hand
      // that draw to the program's next call of `randomBytes`.
      let [result, thrown]: [Driver, unknown[]?] = [undefined];
      quietly(() => {
        try {
          result = call(typeof callback === 'function' ? [...args.slice(0, -1), bind(hearing)] : args);
        } catch (error) {
          thrown = [error];
        }
      });
      if (thrown) {
        hear(thrown[0]);
        throw thrown[0];
      }
      if (typeof result?.then !== 'function') {
        if (typeof callback !== 'function') hear(null, result);
        return result;
      }
      return result.then(
        (value: unknown) => {
          hear(null, value);
          return value;
        },
        (error: unknown) => {
          hear(error);
          throw error;
        },
      );
    });
}

function replayed(hasher: Hasher, { ask, soon }: Answerer): Driver {
  const exports: Driver = { ...hasher.constants };
  const answerTo = (method: string, parameters: string, args: unknown[]): unknown => {
    const { error, value } = ask(questionOf(hasher, method, parameters, args));
    if (error) throw unpackError(error);
    return unpack(value);
  };
  for (const [method, parameters] of Object.entries(immediateOf(hasher)))
    exports[method] = (...args: unknown[]) => answerTo(method, parameters, args);
  for (const [method, parameters] of Object.entries(hasher.promised))
    exports[method] = (...args: Driver[]) => {
      const result = new Promise<void>(soon).then(() => answerTo(method, parameters, args));
      const callback = args.at(-1);
      return typeof callback === 'function'
        ? void result.then((value) => callback(undefined, value), callback)
        : result;
    };
  return exports;
}

const seamOf = (hasher: Hasher): Seam => ({
  watch: ({ exports }, witness) => watch(hasher, exports, witness),
  replay(module, answerer) {
    module.exports = replayed(hasher, answerer);
  },
});

export const bcrypt = seamOf({
  name: 'bcrypt',
  promised: { genSalt: 'rounds minor', hash: 'password salt', compare: 'password hash' },
  hasSyncForms: true,
  immediate: { getRounds: 'hash', getSalt: 'hash' },
});

export const argon2 = seamOf({
  name: 'argon2',
  promised: { hash: 'password options', verify: 'hash password options' },
  immediate: { needsRehash: 'hash options' },
  constants: { argon2d: 0, argon2i: 1, argon2id: 2 },
});

export const rustBcrypt = seamOf({
  name: 'bcrypt',
  promised: {
    genSalt: 'options version',
    hash: 'password options salt',
    verify: 'password hash',
    compare: 'password hash',
  },
  hasSyncForms: true,
  constants: { DEFAULT_COST: 12 },
});

export const rustArgon2 = seamOf({
  name: 'argon2',
  promised: { hash: 'password options', hashRaw: 'password options', verify: 'hash password options' },
  hasSyncForms: true,
  constants: { Algorithm: { Argon2d: 0, Argon2i: 1, Argon2id: 2 }, Version: { V0x10: 0, V0x13: 1 } },
});
