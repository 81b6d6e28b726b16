import type { Frame, Site } from '../../recorder/frame.js';
import { functionKey } from '../../values/call.js';
import { asStep, nestedPath, PROBE_FN } from '../../values/function-path.js';
import type { Runtime } from '../runtime/runtime.js';

type Holder = Record<PropertyKey, unknown>;
type Callable = (...args: unknown[]) => unknown;

/** Records the statements of a case that jinsta wrote. source/hooks/step-hooks.ts shows where each is called. */
export class StepHooks {
  constructor(
    private readonly runtime: Runtime,
    private readonly file: string,
  ) {}

  call(fn: unknown, args: unknown[], text: string): unknown {
    return this.record(text, undefined, args, () => Reflect.apply(this.callable(fn, text), undefined, args));
  }

  invoke(holder: Holder, key: PropertyKey, args: unknown[]): unknown {
    return this.record(key, holder, args, () =>
      Reflect.apply(this.callable(this.read(holder, key), key), holder, args),
    );
  }

  make(type: unknown, args: unknown[], text: string): unknown {
    return this.record(text, undefined, args, () => Reflect.construct(this.callable(type, text), args));
  }

  get(holder: Holder, key: PropertyKey): unknown {
    return this.record(key, holder, [], () => this.read(holder, key));
  }

  set(holder: Holder, key: PropertyKey, value: unknown): void {
    this.record(key, holder, [value], () => {
      if (!Reflect.set(this.present(holder, key), key, value)) throw this.refusal(`${String(key)} can't be set`);
    });
  }

  drain(iterable: Iterable<unknown>): unknown {
    const { realm } = this.runtime;
    return this.record('(items)', undefined, [], () => {
      this.callable(this.read(iterable as unknown as Holder, Symbol.iterator), Symbol.iterator);
      return realm.array([...iterable]);
    });
  }

  private refusal(message: string): Error {
    return this.runtime.realm.error(message, 'TypeError');
  }

  private present(holder: Holder, key: PropertyKey): Holder {
    if (holder == null) throw this.refusal(`${holder} has no ${String(key)}`);
    return Object(holder);
  }

  private read(holder: Holder, key: PropertyKey): unknown {
    return this.present(holder, key)[key];
  }

  private callable(fn: unknown, name: PropertyKey): Callable {
    if (typeof fn !== 'function') throw this.refusal(`${String(name)} is not a function`);
    return fn as Callable;
  }

  /** A call goes by the function that answered it when it was saved. */
  private siteFor(name: PropertyKey): Site {
    const { directs, session } = this.runtime.recorder;
    const { file, fn } = session?.log?.options.sought.labels?.[directs.length] ?? {
      file: this.file,
      fn: nestedPath(PROBE_FN, asStep(String(name))),
    };
    const info = { fn, line: 0, named: true, form: 'sync' } as const;
    return { file, info, key: functionKey({ file, fn }), origin: 'project', isStep: true, quieten: () => {} };
  }

  private record(name: PropertyKey, holder: unknown, args: unknown[], work: () => unknown): unknown {
    const { recorder } = this.runtime;
    const receiver = typeof holder === 'object' ? holder : undefined;
    const frame = recorder.enter(this.siteFor(name), receiver, args, undefined) as Frame;
    try {
      const value = work();
      recorder.pause(frame);
      frame.recording?.observation.returns(value);
      return value;
    } catch (error) {
      recorder.pause(frame);
      frame.recording?.observation.throws(error);
      throw error;
    }
  }
}
