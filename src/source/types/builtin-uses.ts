// What a call of one of the language's own functions shows about its receiver and its arguments.

import { ITEM, KEY, type Kind, RESULT, Slot } from './demands.js';

const OF_STRINGS =
  /^(trim(Start|End|Left|Right)?|to(Locale)?(Lower|Upper)Case|split|char(Code)?At|codePointAt|replace(All)?|match(All)?|(starts|ends)With|substr(ing)?|pad(Start|End)|repeat|localeCompare|normalize)$/;
const OF_ARRAYS =
  /^(map|flatMap|flat|filter|forEach|reduce(Right)?|some|every|find(Last)?(Index)?|push|pop|shift|unshift|splice|sort|toSorted|reverse|join|fill)$/;
const OF_SEQUENCES = /^(slice|indexOf|lastIndexOf|includes|concat|at)$/;
const OF_DATES =
  /^(getTime|toISOString|getTimezoneOffset|[gs]et(UTC)?(FullYear|Month|Date|Day|Hours|Minutes|Seconds))$/;
const OF_NUMBERS = /^(toFixed|toPrecision)$/;
const OF_ANYTHING = /^(toString|valueOf|hasOwnProperty|toLocaleString|then|catch|finally)$/;
const KEEPS_ITEMS = /^(filter|slice|concat|sort|toSorted|reverse|splice|values)$/;
const GIVES_ITEM = /^(pop|shift|find(Last)?|at)$/;

/** Fractions and negative numbers are inputs only where the code shows that it expects them. */
const FRACTIONS = [2.5, 7.25];
const NEGATIVES = [-3];

export interface BuiltinCall {
  args: Slot[];
  result: Slot;
  /** The parameters of the function that is written as the first argument. */
  callback: Slot[];
}

function add(slot: Slot | undefined, kind: Kind, samples: (string | number)[] = []): void {
  slot?.hints.add(kind);
  for (const sample of samples) slot?.samples.add(sample);
}

function useArray(method: string, list: Slot, { args, result, callback }: BuiltinCall): void {
  const items = method === 'sort' || method === 'toSorted' ? callback : [callback[method.startsWith('reduce') ? 1 : 0]];
  for (const param of items) if (param) list.part(ITEM).flowsTo.add(param);
  if (method === 'push' || method === 'unshift') for (const arg of args) arg.storedAs.push([list, ITEM]);
  else if (KEEPS_ITEMS.test(method)) list.flowsTo.add(result);
  else if (GIVES_ITEM.test(method)) list.part(ITEM).flowsTo.add(result);
  if (/^(map|filter|forEach|some|every|find|sort|reduce)/.test(method) && args[0]) {
    args[0].needs.add('function');
    args[0].part(RESULT).isUsed ||= method !== 'forEach';
    if (args[0].argumentNames.length === 0) args[0].argumentNames = /sort|reduce/.test(method) ? ['a', 'b'] : ['item'];
  }
  if (method === 'join') add(list.part(ITEM), 'string');
}

/** Whether the method is one of the language's own. */
export function useMethod(method: string, receiver: Slot, call: BuiltinCall): boolean {
  const { args, result } = call;
  if (OF_STRINGS.test(method)) {
    receiver.needs.add('string');
    receiver.isTrimmed ||= method.startsWith('trim');
    if (/^(trim|to|replace|normalize)/.test(method)) receiver.flowsTo.add(result);
    if (/At$|^(substr|repeat|pad)/.test(method)) add(args[0], 'number');
    else add(args[0], 'string');
  } else if (OF_ARRAYS.test(method)) {
    receiver.needs.add('array');
    useArray(method, receiver, call);
    if (method === 'splice') for (const arg of args.slice(0, 2)) add(arg, 'number');
  } else if (OF_SEQUENCES.test(method)) {
    receiver.needs.add('sequence');
    useArray(method, receiver, call);
    if (method === 'slice' || method === 'at') for (const arg of args) add(arg, 'number');
  } else if (OF_DATES.test(method)) receiver.needs.add('class Date');
  else if (OF_NUMBERS.test(method)) {
    add(receiver, 'number', FRACTIONS);
    add(args[0], 'number');
  } else return OF_ANYTHING.test(method);
  return true;
}

/** `name` is such as `Math.abs` or `parseInt`. */
export function useFunction(name: string, { args, result }: BuiltinCall): boolean {
  const [first = new Slot(), second] = args;
  if (name.startsWith('Math.')) {
    const samples = /abs|sign/.test(name) ? NEGATIVES : /round|floor|ceil|trunc/.test(name) ? FRACTIONS : [];
    for (const arg of args) add(arg, 'number', samples);
    for (const arg of /abs|min|max/.test(name) ? args : []) arg.flowsTo.add(result);
  } else if (/^(Number\.)?parse(Int|Float)$/.test(name)) add(first, 'string', ['12', '3.5']);
  else if (/^(Number(\.is\w+)?|isNaN|isFinite|Array)$/.test(name)) add(first, 'number');
  else if (name === 'JSON.parse') add(first, 'string', ['{"id":3}', '[2,3]']);
  else if (/^(de|en)codeURI/.test(name)) add(first, 'string', ['a%20b', 'a b']);
  else if (name === 'String') first.flowsTo.add(result);
  else if (name === 'Date') add(first, 'string', ['2020-03-15', '2019-12-31T10:30:00Z']);
  else if (/^(Array\.)?isArray$/i.test(name)) first.tests.add('array');
  else if (/^Object\.(keys|values|entries|getOwnPropertyNames)$/.test(name)) {
    first.needs.add('keyed');
    if (name === 'Object.values') first.part(ITEM).flowsTo.add(result.part(ITEM));
    if (name === 'Object.entries') first.part(ITEM).flowsTo.add(result.part(ITEM).part('1'));
    if (name === 'Object.keys') first.part(KEY).flowsTo.add(result.part(ITEM));
  } else if (name === 'Object.assign') for (const arg of args) arg.flowsTo.add(result);
  else if (/^(Array\.from|Set)$/.test(name)) {
    add(first, 'array');
    first.part(ITEM).flowsTo.add(result.part(ITEM));
  } else if (/^set(Timeout|Interval|Immediate)$/.test(name)) {
    first.needs.add('function');
    add(second, 'number');
  } else return false;
  return true;
}
