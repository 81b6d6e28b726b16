import type { Host } from '../../protocol/guest.js';
import type { Loader } from '../modules/loader.js';
import { Context } from '../runtime/context.js';

/** A runtime in which a DOM and some packages have loaded. `key` says which. */
export interface Preloaded {
  key: string;
  loader: Loader;
  /** Whether a case has run in it. It can then serve another only by going back to its checkpoint. */
  isUsed: boolean;
}

const [TRIES_PER_ROUND, MISSES_PER_ROUND] = [3, 24];
const MOST_PRELOADED = 10;
/** In characters loaded, for each MiB that the tested code may use. It comes to about a quarter of that memory. */
const WEIGHT_PER_MIB = 80_000;

/** The contexts that last from one task to the next. */
export class Contexts {
  current: Context | undefined;
  /** The context that serves one runtime after another, for as long as nothing changes its built-ins. */
  kept: Context | undefined;
  /** The one that was added last comes last. */
  preloaded: Preloaded[] = [];
  /** The keys whose packages have turned out too small to be worth sharing. */
  readonly unshared = new Set<string | undefined>();

  /** How many cases in a row have had no use of the kept context. */
  private misses = 0;

  constructor(private readonly host: Host) {}

  /** Hears whether the kept context was fit to serve a case. */
  noteKeeping(hasServed: boolean): void {
    this.misses = hasServed ? 0 : this.misses + 1;
  }

  /** If every case sets a global, as a polyfill does, no context can be used again. A fingerprint is then taken only now and then. */
  isKeepingFutile(): boolean {
    const isFutile = this.misses % MISSES_PER_ROUND >= TRIES_PER_ROUND;
    if (isFutile) this.misses++;
    return isFutile;
  }

  create(locale: string, isToBeKept: boolean): Context {
    const context = new Context(this.host, locale, isToBeKept);
    if (isToBeKept) this.kept = context;
    this.enter(context);
    return context;
  }

  enter(context: Context): void {
    const kept = [this.kept, ...this.preloaded.map(({ loader }) => loader.runtime.context)];
    this.current = context;
    this.host.useContext(
      context.id,
      kept.flatMap((each) => each?.id ?? []),
    );
  }

  /** The oldest make room. */
  keep(added: Preloaded, memoryMiB: number): void {
    const all = this.preloaded;
    all.push(added);
    const weight = (): number => all.reduce((sum, { loader }) => sum + loader.weight, 0);
    while (all.length > MOST_PRELOADED || (all.length > 1 && weight() > WEIGHT_PER_MIB * memoryMiB)) all.shift();
  }

  /** Takes out a runtime that is as a new one would be: one that no case has used, or else one that can be rewound. */
  take(key: string, mayBeUsed: boolean): Preloaded | undefined {
    const fitting = this.preloaded.filter((each) => each.key === key);
    const found = fitting.find(({ isUsed }) => !isUsed) ?? (mayBeUsed ? fitting[0] : undefined);
    if (!found) return undefined;
    this.preloaded = this.preloaded.filter((each) => each !== found);
    const { context, checkpoint } = found.loader.runtime;
    this.enter(context);
    return !found.isUsed || checkpoint?.rewind() ? found : undefined;
  }
}
