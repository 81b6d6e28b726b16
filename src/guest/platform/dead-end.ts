// The connection that a driver gets in a recorded case. It opens at once, and leads only to the driver's adapter.

import { later, soon } from './current.js';

const { Duplex } = later<typeof import('node:stream')>('stream', 'default')();

export class DeadEnd extends Duplex {
  connecting = true;
  readonly remoteAddress = '127.0.0.1';
  readonly remotePort = 1;
  readonly #hear: ((chunk: Uint8Array) => void) | undefined;

  constructor(hear?: (chunk: Uint8Array) => void) {
    super({ allowHalfOpen: false });
    this.#hear = hear;
    soon(() => {
      this.connecting = false;
      for (const event of ['connect', 'secureConnect']) this.emit(event);
    });
  }

  override _read(): void {}

  override _write(chunk: Uint8Array, _: string, done: () => void): void {
    this.#hear?.(chunk);
    done();
  }

  override _final(done: () => void): void {
    soon(() => this.destroy());
    done();
  }
}

for (const name of ['setTimeout', 'setNoDelay', 'setKeepAlive', 'ref', 'unref'])
  Reflect.set(DeadEnd.prototype, name, function (this: DeadEnd): DeadEnd {
    return this;
  });
