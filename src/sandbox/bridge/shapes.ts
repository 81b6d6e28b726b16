import { isBuiltin } from 'node:module';
import { getOrCreate } from '../../collections.js';
import { lazy } from '../../installation.js';
import type { ClassShape, Shape } from '../../protocol/bridge.js';

// Descriptions of what Node has, from which the isolate builds its classes and names what it lacks.

type Members = Record<string, unknown>;

/** Their data tells about the machine. */
const PERSONAL = /^(process|os|cluster|worker_threads|perf_hooks|global)\b/;
const TABLES = ['constants', 'STATUS_CODES', 'METHODS', 'builtinModules', 'codes'];
const STREAM = /^(Lazy)?Transform$|^Writable$/;
const ITERATOR_PROTOTYPE: object = Object.getPrototypeOf(Object.getPrototypeOf([].values()));

const shapes = new Map<string, Shape | undefined>();

/** The value at a path such as `crypto.createHash` or `global.Headers.prototype`. */
export function memberAt(path: string): unknown {
  const [module = '', ...steps] = path.split('.');
  const isModule = isBuiltin(`node:${module}`) && !module.startsWith('test');
  let value: unknown = module === 'global' ? globalThis : isModule ? lazy(`node:${module}`)() : undefined;
  for (const step of steps) value = (value as Members | undefined)?.[step];
  return value;
}

function kindOf(holder: Members, key: string, path: string): Shape[string] | undefined {
  const { value, get } = Object.getOwnPropertyDescriptor(holder, key) as PropertyDescriptor;
  // A prototype's getter needs an instance, and one of `process` may open the standard input.
  if (get && (PERSONAL.test(path) || path.endsWith('.prototype'))) return 'data';
  const member = get ? holder[key] : value;
  if (typeof member === 'function') return 'function';
  if (member === undefined) return undefined;
  if (key === 'promises') return 'members';
  if (TABLES.includes(key)) return { constant: JSON.parse(JSON.stringify(member)) };
  return Object(member) === member || typeof member === 'symbol' || PERSONAL.test(path) ? 'data' : { constant: member };
}

export function shapeAt(path: string): Shape | undefined {
  return getOrCreate(shapes, path, () => {
    const holder = memberAt(path) as Members | undefined;
    if (Object(holder) !== holder || !holder) return undefined;
    const isOwn = (key: string): boolean => key !== 'constructor' && !(typeof holder === 'function' && key in Function);
    const keys = Object.getOwnPropertyNames(holder).filter((key) => !key.startsWith('_') && isOwn(key));
    return Object.fromEntries(keys.map((key) => [key, kindOf(holder, key, path)]).filter(([, kind]) => kind));
  });
}

const classes = new Map<string, ClassShape>();

const tagOf = (prototype: object): unknown => Object.getOwnPropertyDescriptor(prototype, Symbol.toStringTag)?.value;
const nameOf = (prototype: object): string =>
  Object.hasOwn(prototype, 'constructor') ? prototype.constructor.name : String(tagOf(prototype));

function inheritedKeys(prototype: object | null): string[] {
  if (!prototype || prototype === Object.prototype) return [];
  return [...Object.getOwnPropertyNames(prototype), ...inheritedKeys(Object.getPrototypeOf(prototype))];
}

/** Takes note of a class, and gives the name that `classNamed` knows it by. */
export function learnClass(prototype: object): string {
  const name = nameOf(prototype);
  if (classes.has(name)) return name;
  const members: PropertyDescriptorMap = {};
  let [base, tag]: [object | null, unknown] = [prototype, undefined];
  // Node splits some classes into a public prototype and an internal one of the same name.
  for (; base && base !== Object.prototype && nameOf(base) === name; base = Object.getPrototypeOf(base)) {
    Object.assign(members, { ...Object.getOwnPropertyDescriptors(base), ...members });
    tag ??= tagOf(base);
  }
  const isPublic = (key: string): boolean => !key.startsWith('_') && key !== 'constructor';
  const entries = Object.entries(members).filter(([key]) => isPublic(key));
  const isStream = !!base && STREAM.test(nameOf(base));
  const hasBase = !!base && base !== Object.prototype && base !== ITERATOR_PROTOTYPE && !isStream;
  classes.set(name, {
    name,
    base: hasBase ? learnClass(base as object) : undefined,
    tag: typeof tag === 'string' ? tag : undefined,
    methods: entries.filter(([, { value }]) => typeof value === 'function').map(([key]) => key),
    getters: entries.filter(([, { get }]) => get).map(([key, { set }]) => [key, !!set]),
    lacking: isStream ? inheritedKeys(base).filter(isPublic) : [],
    iterable: Symbol.iterator in prototype,
  });
  return name;
}

export function classNamed(name: string): ClassShape | undefined {
  return classes.get(name);
}

/** Whether the isolate may use this member of an instance. It must never get at `constructor`, or at a stream's insides. */
export function isOffered(type: string, key: PropertyKey): boolean {
  const shape = classes.get(type);
  if (!shape) return false;
  const isOwn = shape.methods.includes(key as string) || shape.getters.some(([name]) => name === key);
  return key === Symbol.iterator || isOwn || (shape.base !== undefined && isOffered(shape.base, key));
}
