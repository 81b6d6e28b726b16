import { bridged, checkedByNode, node, nodeClass } from './bridge.js';
import { Buffer } from './buffer.js';
import { compareBy, environment, type Fn, tagAs, withCallback } from './current.js';
import { completed } from './stubs.js';

// Node does all the work, except that random numbers are seeded. Saved results depend on how many numbers each function
// draws and in which order, so that must not change.

/** What a recorded call drew when it was recorded. */
const savedDraw = <T>(ask: string): T | undefined => environment.effects.tape?.draw(ask) as T | undefined;

function fillRandomly<T extends ArrayBufferView | ArrayBuffer>(target: T, offset = 0, count?: number): T {
  const view = (ArrayBuffer.isView(target) ? target : new Uint8Array(target)) as Uint8Array;
  const unit = view.BYTES_PER_ELEMENT ?? 1;
  const bytes = new Uint8Array(
    view.buffer,
    view.byteOffset + offset * unit,
    count === undefined ? view.byteLength - offset * unit : count * unit,
  );
  const saved = savedDraw<string>(`random bytes ${bytes.length}`);
  if (saved !== undefined) bytes.set(Buffer.from(saved, 'base64'));
  else for (let i = 0; i < bytes.length; i++) bytes[i] = environment.random() * 256;
  return target;
}

function randomUUID(): string {
  const digit = (mark: string): string =>
    (mark === 'x' ? Math.floor(environment.random() * 16) : 8 + Math.floor(environment.random() * 4)).toString(16);
  return savedDraw<string>('random uuid') ?? 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx'.replace(/[xy]/g, digit);
}

function seeded<A extends unknown[]>(path: string, draw: (...args: A) => unknown): Fn {
  return (...args) => {
    checkedByNode(`crypto.${path}`, ...args);
    return draw(...(args as A));
  };
}

const getRandomValues = seeded('webcrypto.getRandomValues', (view: ArrayBufferView) => fillRandomly(view));
const randomFillSync = seeded('randomFillSync', fillRandomly);
const randomBytes = withCallback(
  seeded('randomBytes', (size: number) => fillRandomly(Buffer.alloc(Math.floor(size)))),
  true,
);
const randomInt = seeded(
  'randomInt',
  (a: number, b?: number) =>
    savedDraw<number>(`random int ${b === undefined ? 0 : a} ${b ?? a}`) ??
    (b === undefined ? Math.floor(environment.random() * a) : a + Math.floor(environment.random() * (b - a))),
);

const synchronous = bridged(
  'crypto',
  'createHash createHmac createCipheriv createDecipheriv createSign createVerify createSecretKey createPublicKey ' +
    'createPrivateKey getHashes getCiphers getCurves getCipherInfo getFips hash timingSafeEqual pbkdf2Sync scryptSync ' +
    'hkdfSync publicEncrypt publicDecrypt privateEncrypt privateDecrypt sign verify',
);
const calledBack = (name: string, isOptional = false): Fn => withCallback(synchronous[name] as Fn, isOptional);

const CLASSES = ['Hash', 'Hmac', 'Cipheriv', 'Decipheriv', 'Sign', 'Verify', 'KeyObject', 'X509Certificate'];
const classes = Object.fromEntries(CLASSES.map((name) => [name, nodeClass(`crypto.${name}`)]));

interface Key {
  type: string;
  export(options?: object): unknown;
}

function keyState(value: object): object {
  const key = value as Key;
  const content = key.export(
    key.type === 'secret' ? undefined : { format: 'der', type: key.type === 'public' ? 'spki' : 'pkcs8' },
  );
  return { type: key.type, sha256: node('fingerprint', content) };
}
environment.realm.adopt('KeyObject', classes.KeyObject?.prototype as object, keyState);
nodeClass('crypto.KeyObject', (key) => compareBy(key, () => keyState(key)));

const subtle = bridged(
  'crypto.subtle',
  'digest importKey exportKey sign verify encrypt decrypt deriveBits deriveKey wrapKey unwrapKey',
);

/** The global of that name. */
export const crypto = { getRandomValues, randomUUID, subtle: completed('global.SubtleCrypto.prototype', subtle) };
export const CryptoKey = nodeClass('global.CryptoKey');
tagAs(crypto, 'Crypto');

export default completed('crypto', {
  ...crypto,
  ...synchronous,
  ...classes,
  webcrypto: crypto,
  randomBytes,
  pseudoRandomBytes: randomBytes,
  randomFillSync,
  randomFill: withCallback(randomFillSync),
  randomInt: withCallback(randomInt, true),
  pbkdf2: calledBack('pbkdf2Sync'),
  scrypt: calledBack('scryptSync'),
  hkdf: calledBack('hkdfSync'),
  sign: calledBack('sign', true),
  verify: calledBack('verify', true),
});
