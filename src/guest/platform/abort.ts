import { Event, EventTarget, getEventAttributeValue, setErrorHandler, setEventAttributeValue } from 'event-target-shim';
import { environment, tagAs } from './current.js';
import { setTimeout } from './timers.js';
import { DOMException } from './web.js';

const reasons = new WeakMap<object, unknown>();

function abort(
  signal: AbortSignal,
  reason: unknown = new DOMException('This operation was aborted', 'AbortError'),
): AbortSignal {
  if (reasons.has(signal)) return signal;
  reasons.set(signal, reason);
  signal.dispatchEvent(new Event('abort'));
  return signal;
}

export class AbortSignal extends EventTarget {
  static abort(reason?: unknown): AbortSignal {
    return abort(new AbortSignal(), reason);
  }

  static timeout(delay: number): AbortSignal {
    const signal = new AbortSignal();
    setTimeout(
      () => abort(signal, new DOMException('The operation was aborted due to timeout', 'TimeoutError')),
      delay,
    ).unref();
    return signal;
  }

  static any(sources: AbortSignal[]): AbortSignal {
    const signal = new AbortSignal();
    for (const source of sources) {
      if (source.aborted) return abort(signal, source.reason);
      source.addEventListener('abort', () => void abort(signal, source.reason));
    }
    return signal;
  }

  get aborted(): boolean {
    return reasons.has(this);
  }

  get reason(): unknown {
    return reasons.get(this);
  }

  get onabort(): unknown {
    return getEventAttributeValue(this, 'abort');
  }

  set onabort(listener: (() => void) | null) {
    setEventAttributeValue(this, 'abort', listener);
  }

  throwIfAborted(): void {
    if (this.aborted) throw this.reason;
  }
}

export class AbortController {
  readonly #signal = new AbortSignal();

  get signal(): AbortSignal {
    return this.#signal;
  }

  abort(reason?: unknown): void {
    abort(this.#signal, reason);
  }
}

export class CustomEvent extends Event {
  readonly detail: unknown;

  constructor(type: string, init: Event.EventInit & { detail?: unknown } = {}) {
    super(type, init);
    this.detail = init.detail ?? null;
  }
}

// In Node, what a listener throws is an uncaught exception.
setErrorHandler((error) =>
  environment.clock.nextTick(() => {
    throw error;
  }),
);

for (const [name, { prototype }] of Object.entries({ Event, CustomEvent, EventTarget, AbortSignal, AbortController }))
  tagAs(prototype, name);

const { realm } = environment;
const signalState = (signal: object): object =>
  reasons.has(signal) ? { aborted: true, reason: reasons.get(signal) } : { aborted: false };
const eventState = (value: object): object => {
  const event = value as Event & { data?: unknown };
  const flags = (['bubbles', 'cancelable', 'composed', 'defaultPrevented'] as const).filter((flag) => event[flag]);
  return {
    type: event.type,
    ...Object.fromEntries(flags.map((flag) => [flag, true])),
    ...(event.constructor.name === 'MessageEvent' && { data: event.data }),
  };
};
realm.adopt('AbortSignal', AbortSignal.prototype, signalState, true);
realm.adopt(
  'AbortController',
  AbortController.prototype,
  (controller) => signalState((controller as AbortController).signal),
  true,
);
realm.adopt('Event', Event.prototype, eventState, true);

export { Event, EventTarget };
