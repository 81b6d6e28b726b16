import { BROWSER_GLOBAL } from '../../protocol/compiled.js';
import { type Fault, isBlockedConnection, isRefusedAllocation, type Use } from '../../protocol/guest.js';
import type { Format } from '../../values/format.js';
import type { Realm } from '../../values/realm.js';
import { inheritedData } from '../../values/reflect.js';
import { probeLineOf } from './stack.js';
import { type StandInScene, StandIns } from './stand-ins.js';

/** Node has these and the sandbox doesn't, so a ReferenceError for one is no result of the user's code. */
const NODE_ONLY =
  /^(BroadcastChannel|WebSocket|EventSource|navigator|Navigator|Performance\w*|Crypto\w*|SubtleCrypto|\w+Stream\w*|URLPattern)$/;

/** How a database client says, much later and in an error of its own, that it could not connect. */
const DISCONNECTED =
  /\b(connection is closed|not connected|client is closed|buffering timed out|max retries per request)\b/i;

const OWN_ERRORS: unknown[] = [Error, TypeError, RangeError, ReferenceError].map(({ prototype }) => prototype);

export interface FaultScene extends Omit<StandInScene, 'raise'> {
  /** Format 1 took a browser's missing global for a result. */
  format: Format;
  /** The call in the project's code that has led to a blocked effect. */
  blockedUse(): Use | undefined;
}

/** Whether the error comes from the project's own text, and not from what the sandbox or this machine lacks. */
export function isSlip(fault: Fault): fault is Fault & { kind: 'threw' } {
  return fault.kind === 'threw' && (fault.missing?.startsWith('.') ?? fault.error.startsWith('ReferenceError'));
}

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
  readonly standIns: StandIns;
  /** The first that was raised. While modules load, code may catch it and nothing else takes note. */
  first: Fault | undefined;
  private readonly realm: Realm;
  private blockedConnection: Fault | undefined;
  private readonly byError = new WeakMap<object, Fault>();
  private readonly specifiers = new WeakMap<object, string>();
  /** `scene.notice` hears of each fault when it happens, since the user's code may catch the error. */
  constructor(private readonly scene: FaultScene) {
    this.realm = scene.realm;
    this.standIns = new StandIns({ ...scene, raise: (fault) => this.raise(fault) });
  }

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

  raise(given: Fault): never {
    const fault =
      given.kind === 'blocked' && this.scene.user() === 'call' ? { ...given, use: this.scene.blockedUse() } : given;
    this.first ??= fault;
    if (isBlockedConnection(fault)) this.blockedConnection ??= fault;
    this.scene.notice(fault);
    throw this.errorFor(fault);
  }

  /** The fault behind a thrown value, if jinsta is why it was thrown. */
  behind(thrown: unknown): Fault | undefined {
    if (typeof thrown !== 'object' || thrown === null) return undefined;
    const message = inheritedData(this.realm, thrown, 'message');
    const name = (typeof message === 'string' && /^(\w+) is not defined$/.exec(message)?.[1]) || '';
    if (this.byError.has(thrown)) return this.byError.get(thrown);
    if (isRefusedAllocation(message)) return { kind: 'memory' };
    if (this.isOwnSlip(thrown, message)) return { kind: 'crashed', how: `${message}` };
    const isDisconnected =
      this.scene.format.servesApplications &&
      this.blockedConnection &&
      typeof message === 'string' &&
      DISCONNECTED.test(message);
    if (isDisconnected) return this.blockedConnection;
    if (this.scene.format.servesApplications && BROWSER_GLOBAL.test(name)) return { kind: 'dom', name };
    return NODE_ONLY.test(name) ? { kind: 'absent', name } : undefined;
  }

  /** Only jinsta's own code makes errors of this context. A stack that overflows in a hook is still the user's. */
  private isOwnSlip(thrown: object, message: unknown): boolean {
    const isOwn = !this.realm.proxies.has(thrown) && OWN_ERRORS.includes(Object.getPrototypeOf(thrown));
    return isOwn && message !== 'Maximum call stack size exceeded';
  }

  /** For jinsta's work on behalf of code that may catch what it throws: a slip or a lack of memory is a fault at once. */
  guarded<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      const fault = this.behind(error);
      if (fault?.kind === 'memory' || fault?.kind === 'crashed') this.raise(fault);
      throw error;
    }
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
    return this.standIns.create(fault);
  }

  behindStandIn(value: unknown): Fault | undefined {
    return this.standIns.behind(value);
  }

  lacking(value: unknown): Fault | undefined {
    return this.standIns.lacking(value);
  }

  /** For the uses that no proxy trap sees: `if (x)`, `typeof x`, `x === y`. */
  use<T>(value: T): T {
    const fault = this.lacking(value);
    return fault ? this.raise(fault) : value;
  }
}
