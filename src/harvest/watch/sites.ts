import type { LiveFile, LiveFunction } from '../../protocol/harvest.js';
import { mayNameSecret } from '../../values/secret-names.js';

/** A hooked function's text, however many closures and copies of its module there are. */
export interface Site extends LiveFunction {
  file: string;
  role: LiveFile['role'];
  /** Its number in the log, once it has been written there. */
  number?: number;
  /** The last function of this text that was met, for a hook that can't tell which one it is in. */
  latest?: object;
  /** The key that it was last found under. */
  key?: PropertyKey;
  isRefusedAsOften?: boolean;
  /** The places of the parameters whose names may make their values secrets. */
  secretPlaces: number[];
  /** Has its hook stay silent while the project's code calls it, or be heard again. */
  quieten(isQuiet: boolean): void;
}

const HOOK = /(__jinsta_\w+)\(\)\.(?:enter\((\d+),)?/g;
const FIRST_HOOK = new RegExp(HOOK.source);

// The program's own `toString` hides the hooks, and this one belongs to the recorder's context.
const { toString: sourceOf } = Function.prototype;

/** Tells a function's site by the hook in its text. */
export class Sites {
  private readonly files = new Map<string, { role: LiveFile['role']; sites: Site[] }>();
  private readonly known = new WeakMap<object, Site | undefined>();
  private readonly hookIds = new WeakMap<object, string>();

  add(id: string, { file, role, functions }: LiveFile, quiet: Uint8Array): Site[] {
    const sites = functions.map((info, index): Site => {
      const secretPlaces = info.params.flatMap((name, place) =>
        role !== 'caller' && mayNameSecret(name) ? place : [],
      );
      // Only a synchronous function may be silenced. One that awaits or yields needs its frame, to be known as the
      // project's code when it resumes.
      const mayRest = role === 'source' && info.form === 'sync' && secretPlaces.length === 0;
      const quieten = (isQuiet: boolean): void => {
        quiet[index] = Number(isQuiet && mayRest);
      };
      return { ...info, file, role, secretPlaces, quieten };
    });
    this.files.set(id, { role, sites });
    return sites;
  }

  of(fn: unknown): Site | undefined {
    if (typeof fn !== 'function') return undefined;
    if (!this.known.has(fn)) this.known.set(fn, this.find(sourceOf.call(fn)));
    return this.known.get(fn);
  }

  /** Whose function or class it is. Absent for a package's, a bound one, and Node's own. */
  roleOf(fn: unknown): LiveFile['role'] | undefined {
    if (typeof fn !== 'function') return undefined;
    if (!this.hookIds.has(fn)) this.hookIds.set(fn, FIRST_HOOK.exec(sourceOf.call(fn))?.[1] ?? '');
    return this.files.get(this.hookIds.get(fn) as string)?.role;
  }

  private find(text: string): Site | undefined {
    if (isClassText(text)) return undefined;
    for (const [, id = '', index] of text.matchAll(HOOK)) if (index) return this.files.get(id)?.sites[Number(index)];
    return undefined;
  }
}

const isClassText = (text: string): boolean => /^class[\s{]/.test(text);

export const isClass = (fn: object): boolean => isClassText(sourceOf.call(fn));

export const textOf = (fn: object): string => sourceOf.call(fn);
