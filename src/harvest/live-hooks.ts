import { CallHooks } from '../recorder/call-hooks.js';
import type { Frame } from '../recorder/frame.js';
import { followPromise, isPromise } from '../recorder/promises.js';
import type { Realm } from '../values/realm.js';

const { setImmediate: later, Promise: NativePromise } = globalThis;

/**
 * Listening to a promise counts as handling it, which would hide a rejection that the program leaves unhandled. Both
 * `await` and `then` read a promise's `constructor`, so that tells whether anyone else listens.
 */
function keepUnhandled(realm: Realm, promise: object): void {
  let isHandled = false;
  const rejected = (error: unknown): void => void later(() => isHandled || NativePromise.reject(error));
  if (Object.hasOwn(promise, 'constructor') || !followPromise(realm, promise, () => {}, rejected)) return;
  const get = (): unknown => {
    isHandled = true;
    Reflect.deleteProperty(promise, 'constructor');
    return promise.constructor;
  };
  isHandled = !Reflect.defineProperty(promise, 'constructor', { get, configurable: true });
}

/** The hooks of one file in the user's own process. */
export class LiveHooks extends CallHooks {
  override leave(frame: Frame, value: unknown, constructed?: () => unknown): void {
    const { realm } = this.recorder.host;
    const isFollowed = frame.recording && frame.site.info.form === 'sync' && !frame.failure && isPromise(realm, value);
    try {
      // A promise that is passed up is watched already, and a second look must not pass for the program's own.
      const watch = isFollowed && Object.getOwnPropertyDescriptor(value, 'constructor');
      if (watch) Reflect.deleteProperty(value, 'constructor');
      super.leave(frame, value, constructed);
      if (watch) Reflect.defineProperty(value, 'constructor', watch);
      if (isFollowed) keepUnhandled(realm, value);
    } catch {
      // Nothing of jinsta's may reach the program. The call goes unrecorded.
    }
  }
}
