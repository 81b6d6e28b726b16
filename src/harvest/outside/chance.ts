// The random ids and numbers that a request or a step draws, itself or through a package.

import crypto from 'node:crypto';
import { bytesOf } from '../../protocol/bridge.js';
import { type Driver, wrap } from '../../resources/seam.js';
import type { Value } from '../../values/value.js';
import type { Askers } from './askers.js';

type Draw = [ask: string, answer: Value];

const MOST_BYTES = 8192;
const MOST_DRAWS = 100;

function bytesDrawn(target: ArrayBufferView | ArrayBuffer): Draw | undefined {
  const ask = `random bytes ${target.byteLength}`;
  return target.byteLength > MOST_BYTES ? undefined : [ask, Buffer.from(bytesOf(target)).toString('base64')];
}

/** `describe` is handed what was drawn, whether it is returned or goes to a callback. */
function watchDraws(
  askers: Askers,
  holder: Driver,
  key: string,
  describe: (drawn: Driver, args: Driver[]) => Draw | undefined,
): void {
  let [latest, count] = [0, 0];
  wrap(holder, key, (_, args, call) => {
    const { owner } = askers;
    [latest, count] = [owner.id, owner.id === latest ? count + 1 : 0];
    if (askers.isOwnWork || count >= MOST_DRAWS) return call();
    const note = (drawn: unknown): void =>
      askers.quietly(() => {
        const [ask, answer = null] = describe(drawn, args) ?? [];
        if (ask) askers.askerFor(owner).note({ ask })(answer);
      });
    const callback = args.at(-1);
    if (typeof callback !== 'function') {
      const drawn = call();
      note(drawn);
      return drawn;
    }
    const noting = (error: unknown, drawn: unknown): unknown => {
      if (!error) note(drawn);
      return callback(error, drawn);
    };
    return call([...args.slice(0, -1), noting]);
  });
}

export function watchCrypto(askers: Askers): void {
  for (const holder of [crypto, Object.getPrototypeOf(crypto.webcrypto)])
    watchDraws(askers, holder, 'randomUUID', (id) => ['random uuid', id]);
  watchDraws(askers, Object.getPrototypeOf(crypto.webcrypto), 'getRandomValues', bytesDrawn);
  for (const key of ['randomBytes', 'pseudoRandomBytes', 'randomFillSync', 'randomFill'])
    watchDraws(askers, crypto, key, bytesDrawn);
  watchDraws(askers, crypto, 'randomInt', (drawn, [a, b]) => [
    `random int ${typeof b === 'number' ? `${a} ${b}` : `0 ${a}`}`,
    drawn,
  ]);
}

/** A step's own draws are written down with it. This is for requests, and so starts with the first. */
export function watchMathRandom(askers: Askers): void {
  watchDraws(askers, globalThis.Math, 'random', (drawn) =>
    askers.owner.isRequest ? ['random number', drawn] : undefined,
  );
}
