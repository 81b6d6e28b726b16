// The ways by which a caller can get at the project's functions and objects.

import { types } from 'node:util';
import type { Way } from '../../protocol/harvest.js';
import type { Key } from '../../steps/history.js';
import type { Realm } from '../../values/realm.js';
import type { HarvestLog } from '../harvest-log.js';
import { harmlessKeys, isObject, isPrivateName, isProxy, ownValue } from './inspect.js';
import { type Sites, textOf } from './sites.js';

export interface LoadedModule {
  file: string;
  read(): unknown;
  isNamespace: boolean;
}

interface Entry {
  ways: Way[];
  /** Its number in the log, for the ways that it had then. */
  number?: number;
}

const DEEPEST = 4;
const MOST_PER_MODULE = 5000;
const MOST_WAYS = 12;
/** The getters with which compilers re-export a name. No other getter is run, since it may have side effects. */
const PASSES_ON =
  /^(function\s*\w*\s*\(\)|get(\s+[\w$]+)?\s*\(\)|\(\)\s*=>)[\s{]*(try[\s{]*)?(return\s+)?[\w$.]+(\[[\w$"']+\])?[\s;}]*(catch[\s{}]*)?$/;
const FUNCTION_KEYS = ['length', 'name', 'arguments', 'caller', '__esModule', 'constructor'];

function exportUnder(holder: object, key: string): unknown {
  try {
    const { value, get } = Reflect.getOwnPropertyDescriptor(holder, key) ?? {};
    return get && PASSES_ON.test(textOf(get)) ? Reflect.apply(get, holder, []) : value;
  } catch {
    // In an import cycle it may not have been declared yet.
    return undefined;
  }
}

export class Exports {
  private readonly entries = new WeakMap<object, Entry>();
  private readonly namespaces = new WeakSet<object>();
  private readonly modules = new Map<string, LoadedModule>();
  private unscanned: LoadedModule[] = [];
  private count = 0;

  constructor(
    private readonly realm: Realm,
    private readonly sites: Sites,
    private readonly log: HarvestLog,
  ) {}

  add(module: LoadedModule): void {
    if (this.modules.has(module.file)) {
      this.log.write({ reloaded: true });
      this.modules.clear();
    }
    this.modules.set(module.file, module);
    this.unscanned.push(module);
  }

  /** Takes in the modules that have loaded since the last look. */
  catchUp(): void {
    for (const module of this.unscanned.splice(0)) this.scan(module);
  }

  has(value: object): boolean {
    return this.entries.has(value);
  }

  isNamespace(value: unknown): boolean {
    return this.namespaces.has(value as object);
  }

  /** The number under which the log has the ways to a value. */
  numberOf(value: object): number | undefined {
    const entry = this.entries.get(value);
    if (entry && entry.number === undefined) {
      entry.number = this.count++;
      this.log.write({ ways: entry.number, are: entry.ways });
    }
    return entry?.number;
  }

  /** The exports, one level deep, that pass `test`. It looks anew, since an app is often exported last. */
  waysTo(test: (value: object) => boolean): Way[] {
    return [...this.modules.values()].flatMap(({ file, read, isNamespace }) => {
      const exports = read();
      if (!isObject(exports) || isProxy(exports)) return [];
      const named = Object.keys(exports).map((key): [string, unknown] => [key, exportUnder(exports, key)]);
      return [...(isNamespace ? [] : [['default', exports] as const]), ...named]
        .filter(([, value]) => isObject(value) && !isProxy(value) && test(value))
        .map(([key]) => ({ file, path: [key] }));
    });
  }

  /** For what comes from one of Node's own modules. */
  adopt(value: object, way: Way): void {
    if (!this.entries.has(value)) this.entries.set(value, { ways: [way] });
  }

  private scan({ file, read, isNamespace }: LoadedModule): void {
    let exports: unknown;
    try {
      exports = read();
    } catch {
      return;
    }
    if (!isObject(exports) || isProxy(exports)) return;
    const hasDefault =
      isNamespace || types.isModuleNamespaceObject(exports) || ownValue(exports, '__esModule') === true;
    if (hasDefault) this.namespaces.add(exports);
    const isMerelyHolder = typeof exports !== 'function' && this.isPlain(exports);
    const queue: [object, Key[]][] = [[exports, hasDefault || isMerelyHolder ? [] : ['default']]];
    if (isMerelyHolder && !hasDefault) this.note(exports, { file, path: ['default'] });
    const seen = new Set<object>([exports]);
    for (const [value, path] of queue) {
      if (path.length > 0) this.note(value, { file, path });
      if (path.length >= DEEPEST || queue.length > MOST_PER_MODULE || !this.mayLeadOn(value, path)) continue;
      const keys = harmlessKeys(value).filter(
        (key): key is string => typeof key === 'string' && this.isWorthFollowing(value, key, path),
      );
      // An alias must not take the place of the name that a function has itself.
      const named = keys.map((key) => ({ key, child: exportUnder(value, key) })).filter(({ child }) => isObject(child));
      const isOwnName = ({ key, child }: (typeof named)[number]): number =>
        Number(!isProxy(child) && ownValue(child as object, 'name') === key);
      for (const { key, child } of named.sort((a, b) => isOwnName(b) - isOwnName(a)))
        if (seen.size < seen.add(child as object).size) queue.push([child as object, [...path, key]]);
    }
  }

  private isPlain(object: object): boolean {
    return [null, this.realm.objectPrototype].includes(this.realm.prototypeOf(object));
  }

  /**
   * Whether to look for more exports inside a value. Deeper down, instances and packages' functions are not looked
   * into.
   */
  private mayLeadOn(value: object, path: Key[]): boolean {
    if (isProxy(value) || ArrayBuffer.isView(value) || (Array.isArray(value) && value.length > 50)) return false;
    if (typeof value === 'function') return path.length < 2 || this.sites.roleOf(value) !== undefined;
    return path.length < 2 || path.at(-1) === 'prototype' || this.isPlain(value) || Array.isArray(value);
  }

  private isWorthFollowing(holder: object, key: string, path: Key[]): boolean {
    const isLanguages = (typeof holder === 'function' || path.at(-1) === 'prototype') && FUNCTION_KEYS.includes(key);
    return !isLanguages && (path.length < 2 || !isPrivateName(key));
  }

  private note(value: object, way: Way): void {
    const entry = this.entries.get(value) ?? { ways: [] };
    if (entry.ways.length < MOST_WAYS) this.entries.set(value, { ways: [...entry.ways, way] });
    const site = this.sites.of(value);
    if (site) site.latest = value;
  }
}
