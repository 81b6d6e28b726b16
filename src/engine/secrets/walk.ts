// Goes through every text that a value holds or spells, each with the name that it stands under.

import { isAboutSecret } from '../../values/secret-names.js';
import { type Fields, isFields, type Value } from '../../values/value.js';
import { textOfBytes, textOfNumbers } from './encodings.js';
import { secrecy } from './evidence.js';

/** The walk stops as soon as a method returns a text, and returns that text. */
export interface Visitor {
  text(text: string, name: string): string | undefined;
  object?(object: Fields | Value[]): string | undefined;
}

/** Smaller numbers are counts and flags, whatever their name. */
const SMALLEST_SECRET_NUMBER = 1000;
const IN_HEX = /^(Buffer|(Shared)?ArrayBuffer|DataView)$/;
/** For these types the name is not passed on to the content: the function under `password` is no password. */
const NAMELESS = /^(function|symbol|Symbol|RegExp|Date|Error)$/;
const DESCRIBES_TAGGED = new Set(['$', 'class', 'id', 'private']);
/** As in {"password": {"production": "…"}}. */
const GROUP = /^\S*(password|secret|cookie|api_?key)s?$/i;

function walkFields(fields: Fields, name: string, visitor: Visitor): string | undefined {
  const keys = Object.keys(fields);
  const isGroup = name !== '' && GROUP.test(name) && !keys.some((key) => secrecy(key) === 'sure');
  const groupName = /cookies?$/i.test(name) ? 'cookie value' : name;
  const label = fields.name ?? fields.key;
  for (const key of keys) {
    let partName = key;
    if (key === 'value' && typeof label === 'string') partName = label;
    else if (key === 'pass' && ('user' in fields || 'username' in fields)) partName = 'password';
    else if (key === 'data' && fields.type === 'Buffer') partName = name;
    else if (isGroup && !isAboutSecret(key)) partName = groupName;
    const found = (key.length > 3 && visitor.text(key, '')) || walk(fields[key] as Value, partName, visitor);
    if (found) return found;
  }
  return undefined;
}

/** The name that an item has from the one before it: a flag, a header in a flat list, or an entry's key. */
function nameFromNeighbour(list: Value[], at: number, isEntry: boolean): string | undefined {
  const [before, item] = [list[at - 1], list[at]];
  if (typeof before !== 'string' || before.length > 60 || secrecy(before) === 'none') return undefined;
  if (before.startsWith('-')) return before.includes('=') || String(item).startsWith('--') ? undefined : before;
  if (!/^[\w.-]+$/.test(before) || /\.\w{1,4}$/.test(before) || at % 2 === 0) return undefined;
  // As in ['password', 'email'].
  const isAnotherName = typeof item === 'string' && /^([a-z]{2,8}|[a-z]+([A-Z_][a-z]+)+)$/.test(item);
  return isEntry || !isAnotherName ? before : undefined;
}

function walkList(list: Value[], name: string, visitor: Visitor, isEntry: boolean): string | undefined {
  const isTexts = list.length > 1 && list.every((item) => typeof item === 'string');
  const spelt = isTexts ? list.join('') : list.length > 2 ? textOfNumbers(list) : undefined;
  const isOneText = spelt !== undefined && (!isTexts || spelt.length <= list.length);
  let found = spelt ? visitor.text(spelt, isOneText ? name : '') : undefined;
  for (let at = 0; !found && at < list.length; at++) {
    const item = list[at] as Value;
    const itemName = isOneText ? '' : (nameFromNeighbour(list, at, isEntry) ?? name);
    found = walk(item, itemName, visitor, Array.isArray(item) && item.length === 2);
  }
  return found;
}

function walkTagged(tagged: Fields, name: string, visitor: Visitor): string | undefined {
  const type = String(tagged.$);
  for (const key of Object.keys(tagged)) {
    if (DESCRIBES_TAGGED.has(key)) continue;
    const part = tagged[key] as Value;
    let found: string | undefined;
    if (key === 'props' && isFields(part)) found = walkFields(part, type === 'Object' ? name : '', visitor);
    else if (key !== 'value') found = walk(part, key, visitor);
    else if (typeof part === 'string' && IN_HEX.test(type))
      found = visitor.text(textOfBytes(Buffer.from(part, 'hex')), name);
    else found = walk(part, NAMELESS.test(type) ? '' : name, visitor);
    if (found) return found;
  }
  return undefined;
}

export function walk(value: Value, name: string, visitor: Visitor, isEntry = false): string | undefined {
  if (typeof value === 'string') return visitor.text(value, name);
  if (typeof value === 'number')
    return Number.isInteger(value) && value >= SMALLEST_SECRET_NUMBER ? visitor.text(String(value), name) : undefined;
  if (typeof value !== 'object' || value === null) return undefined;
  const found = visitor.object?.(value);
  if (found) return found;
  if (Array.isArray(value)) return walkList(value, name, visitor, isEntry);
  return value.$ === undefined ? walkFields(value, name, visitor) : walkTagged(value, name, visitor);
}

/** The data of a text that is JSON. */
export function parsedJson(text: string): Value | undefined {
  try {
    return /^\s*(\{\s*"|\[\s*["[{\d])/.test(text) && /[\]}]/.test(text.trimEnd().slice(-1))
      ? JSON.parse(text)
      : undefined;
  } catch {
    return undefined;
  }
}
