import type { Fault } from '../../protocol/guest.js';
import type { Realm } from '../../values/realm.js';
import { inheritedData } from '../../values/reflect.js';
import { probeLineOf } from './stack.js';

/** Node has these and the sandbox doesn't, so a ReferenceError for one is no result of the user's code. */
const NODE_ONLY =
  /^(Message(Channel|Port|Event)|BroadcastChannel|WebSocket|navigator|Navigator|Performance\w*|Crypto\w*|SubtleCrypto|\w+Stream\w*|\w+QueuingStrategy) is not defined$/;

function summary(fault: Fault): string {
  switch (fault.kind) {
    case 'blocked':
      return `${fault.api} is blocked in jinsta's sandbox`;
    case 'absent':
      return `${fault.name} is not available in jinsta's sandbox`;
    case 'skipped':
      return `jinsta skipped \`${fault.text}\``;
    default:
      return `jinsta stopped this call (${fault.kind})`;
  }
}

/** Turns faults into errors for the user's code, and back, and makes the stand-ins for values that were never made. */
export class Faults {
  /** Whether any stand-in exists. Most runtimes have none, and skip the look-ups. */
  any = false;
  private readonly byError = new WeakMap<object, Fault>();
  private readonly specifiers = new WeakMap<object, string>();
  private readonly byStandIn = new WeakMap<object, Fault>();

  constructor(
    private readonly realm: Realm,
    /** Hears of each fault when it happens, since the user's code may catch the error. */
    private readonly notice: (fault: Fault) => void,
  ) {}

  errorFor(fault: Fault): Error {
    const error =
      fault.kind === 'broken'
        ? this.realm.error(fault.problem.message, 'SyntaxError')
        : this.realm.error(summary(fault));
    this.byError.set(error, fault);
    return error;
  }

  /** Marks the error for an import that leads nowhere. It stays the code's own to catch. */
  missing(error: Error, specifier: string): Error {
    this.specifiers.set(error, specifier);
    return error;
  }

  raise(fault: Fault): never {
    this.notice(fault);
    throw this.errorFor(fault);
  }

  /** The fault behind a thrown value, if jinsta is why it was thrown. */
  behind(thrown: unknown): Fault | undefined {
    if (typeof thrown !== 'object' || thrown === null) return undefined;
    const message = inheritedData(this.realm, thrown, 'message');
    const absent = typeof message === 'string' ? NODE_ONLY.exec(message)?.[1] : undefined;
    return this.byError.get(thrown) ?? (absent ? { kind: 'absent', name: absent } : undefined);
  }

  of(thrown: unknown): Fault {
    const known = this.behind(thrown);
    if (known) return known;
    if (Object(thrown) !== thrown) return { kind: 'threw', error: String(thrown) };
    const [name, message] = ['name', 'message'].map((key) => inheritedData(this.realm, thrown as object, key));
    const error = [name, message].filter((part) => typeof part === 'string' && part).join(': ') || 'an object';
    const [probeLine, missing] = [probeLineOf(thrown as object), this.specifiers.get(thrown as object)];
    return { kind: 'threw', error, ...(probeLine && { probeLine }), ...(missing && { missing }) };
  }

  /** A value that raises `fault` as soon as anything is done with it. */
  standIn(fault: Fault): object {
    const raise = (): never => this.raise(fault);
    const target = class {};
    const standIn = new Proxy(target, new Proxy({}, { get: () => raise }));
    this.realm.proxies.set(standIn, target);
    this.any = true;
    this.byStandIn.set(standIn, fault);
    return standIn;
  }

  behindStandIn(value: unknown): Fault | undefined {
    return this.any && typeof value === 'function' ? this.byStandIn.get(value) : undefined;
  }

  /** For the uses that no proxy trap sees: `if (x)`, `typeof x`, `x === y`. */
  use<T>(value: T): T {
    const fault = this.behindStandIn(value);
    return fault ? this.raise(fault) : value;
  }
}
