import type { Effects } from '../values/call.js';
import { EXIT_CODE } from '../values/call.js';
import { Encoder, TooBig } from '../values/encode.js';
import type { Realm } from '../values/realm.js';
import { asTagged, type Fields, isFields, sharedParts, type Value } from '../values/value.js';

/** A module's top-level variable. One object stands for it for the length of a case. */
export interface Variable {
  file: string;
  name: string;
  read(): unknown;
  /** How many bytes of it have been copied without finding a change. */
  idleBytes: number;
}

const MOST_PRINTED = 64 * 1024;
const LIMITS = { bytes: 256 * 1024, levels: 50 };
/** A larger variable is stored by its changed parts. */
const WHOLE_BYTES = 1024;
/** A constant table would be copied twice for each direct call, so looking at one has an end. */
const MOST_IDLE_BYTES = 4 * 1024 * 1024;

const childrenOf = (value: Value | undefined): Value[] | Fields | undefined => {
  const tagged = asTagged(value);
  if (tagged?.$ === 'shared') return childrenOf(tagged.value);
  const children = tagged ? (Array.isArray(tagged.value) ? tagged.value : tagged.props) : value;
  return Array.isArray(children) || isFields(children) ? children : undefined;
};

function changedParts(before: Value | undefined, after: Value): Value {
  const [was = {}, is] = [childrenOf(before) as Fields | undefined, childrenOf(after)];
  if (!is || JSON.stringify(after).length <= WHOLE_BYTES) return after;
  const changed = Object.entries(is).filter(([key, part]) => JSON.stringify(part) !== JSON.stringify(was[key]));
  const parts = changed.slice(-20).map(([key, part]) => [key, changedParts(was[key], part)]);
  // A list's length counts, while an object may gain or lose a part.
  const size = Array.isArray(is) && { '(size)': is.length };
  return { ...size, ...Object.fromEntries(parts.filter(([key]) => key !== '$')) };
}

/** A part that was cut out may have held what the others refer to. */
function withoutLooseRefs(value: Value): Value {
  const kept = sharedParts(value);
  const mended = (_: string, part: Value): Value =>
    asTagged(part)?.$ === 'ref' && !kept.has(asTagged(part)?.id as number) ? '(shared)' : part;
  return JSON.parse(JSON.stringify(value, mended));
}

function copyOf(realm: Realm, variable: Variable): Value | undefined {
  const encoder = new Encoder(realm, LIMITS, { skipsPackages: true });
  let value: unknown;
  try {
    value = variable.read();
    const copy = encoder.encode(value);
    // A regular expression's `lastIndex` is scratch space.
    return asTagged(copy)?.$ === 'RegExp' ? undefined : copy;
  } catch (error) {
    // Reading a variable that was never initialised throws too.
    return error instanceof TooBig && Array.isArray(value) ? { '(size)': value.length } : undefined;
  } finally {
    variable.idleBytes += encoder.size;
  }
}

/** What one direct call prints, and what it leaves in module variables. */
export class EffectWatch {
  /** What the call has set `process.exitCode` to. */
  exitCode = 0;
  private printed = '';
  /** Most calls touch no variable. */
  private before: Map<Variable, Value | undefined> | undefined;

  /** `file` is that of the called function. */
  constructor(
    private readonly realm: Realm,
    private readonly file: string,
  ) {}

  get hasAny(): boolean {
    return this.printed !== '' || this.exitCode !== 0;
  }

  get wantsText(): boolean {
    return this.printed.length < MOST_PRINTED;
  }

  /** The frames of a printed stack are left out, since any edit moves their lines. */
  print(text: string): void {
    this.printed += text.replace(/\n +at .*:\d+:\d+\)?(?= \{$|$)/gm, '');
  }

  /** Call before code runs that could change the variable. */
  watch(variable: Variable): void {
    this.before ??= new Map();
    if (!this.before.has(variable) && variable.idleBytes < MOST_IDLE_BYTES)
      this.before.set(variable, copyOf(this.realm, variable));
  }

  finish(): Effects {
    const effects: Effects = {};
    this.before?.forEach((before, variable) => {
      const after = copyOf(this.realm, variable);
      if (after === undefined || JSON.stringify(after) === JSON.stringify(before)) return;
      variable.idleBytes = 0;
      const name = variable.file === this.file ? variable.name : `${variable.file}#${variable.name}`;
      effects.state ??= {};
      effects.state[name === '$' ? '($)' : name] = withoutLooseRefs(changedParts(before, after));
    });
    if (this.exitCode) effects.state = { ...effects.state, [EXIT_CODE]: this.exitCode };
    if (this.printed) effects.prints = this.printed;
    return effects;
  }
}
