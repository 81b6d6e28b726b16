import type { Effects } from './call.js';
import { type Inputs, type Outcome, outcomeOf, type Result } from './call.js';
import type { Step } from './compare.js';
import { asTagged, BOXES, type Fields, type Tagged, type Value } from './value.js';

const INVISIBLE =
  /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\u00a0\u1680\u2000-\u200a\u202f\u205f\u3000\u115f\u1160\u2800\u3164]|\u034f|[\ufe00-\ufe0e]/gu;

/** Spells out the characters that can't be seen, or that a terminal would obey. */
export function visible(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  const escapeUnit = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(INVISIBLE, (character) => character.split('').map(escapeUnit).join(''));
}

const NEEDS_NO_ESCAPE = /^[ !#-[\]-~]*$/;

const quote = (text: string): string => (NEEDS_NO_ESCAPE.test(text) ? `"${text}"` : visible(JSON.stringify(text)));

// These use loops, where `map` would take three stack frames for each level of a deep value.

function showItems(items: Value[]): string {
  let text = '';
  for (const item of items) text += `${text && ','}${show(item)}`;
  return `[${text}]`;
}

function showFields(fields: Fields, symbols: [Value, Value][] = []): string {
  let text = '';
  for (const key of Object.keys(fields)) text += `${text && ','}${quote(key)}:${show(fields[key] as Value)}`;
  for (const pair of symbols) text += `${text && ','}[${show(pair[0])}]:${show(pair[1])}`;
  return `{${text}}`;
}

function showElement({ tag, props, children }: Fields): string {
  const name = visible(String(asTagged(tag)?.value ?? tag)) || (asTagged(tag) ? 'Anonymous' : '');
  const attribute = ([key, value]: [string, Value]): string => {
    const isQuoted = typeof value === 'string' || asTagged(value)?.$ === 'function';
    return ` ${visible(key)}${value === true ? '' : `=${isQuoted ? show(value) : `{${show(value)}}`}`}`;
  };
  const child = (value: Value): string => {
    if (typeof value === 'string') return visible(value);
    return asTagged(value)?.$ === 'JSX' ? show(value) : `{${show(value)}}`;
  };
  const open = `<${name}${Object.entries(asTagged(props)?.props ?? (props as Fields))
    .map(attribute)
    .join('')}`;
  const content = (children as Value[]).map(child).join('');
  return content || !name ? `${open}>${content}</${name}>` : `${open} />`;
}

function showPrimitive({ $: type, value, id }: Tagged): string | undefined {
  switch (type) {
    case 'undefined':
      return 'undefined';
    case 'number':
      return value as string;
    case 'bigint':
      return `${value}n`;
    case 'function':
      return quote(`@${value}`);
    case 'symbol':
      return `Symbol(${value === null ? '' : quote(value as string)})`;
    case 'symbol.for':
      return `Symbol.for(${quote(value as string)})`;
    case 'symbol.known':
      return `Symbol.${visible(value as string)}`;
    case 'holes':
      return value === 1 ? '<hole>' : `<${value} holes>`;
    case 'JSX':
      return showElement(value as Fields);
    case 'HTML':
      return visible(value as string);
    case 'HTTP':
      return `<${visible(value as string)}>`;
    case 'argument':
      return `<argument ${visible(value as string)}>`;
    case 'earlier':
      return `<what call ${Number(value) + 1} gave>`;
    case 'accessor':
      return '<accessor>';
    case 'global':
      return 'globalThis';
    case 'shared':
      return `<#${id}>${show(value as Value)}`;
    case 'ref':
      return `<ref #${id}>`;
    default:
      return undefined;
  }
}

function showInternals({ $: type, value, class: className }: Tagged): string {
  const name = className === null ? '<null prototype>' : visible(className ?? type);
  const ordinary = className === undefined;
  if (type === 'Object') return ordinary ? '' : name;
  if (value === undefined) return name;
  if (type === 'Array') return ordinary ? show(value) : `${name} ${show(value)}`;
  if (type === 'Date') return `${name}(${value === null ? 'NaN' : show(value)})`;
  if (type === 'RegExp') {
    const { source, flags, lastIndex } = value as Fields;
    const literal = visible(`/${source}/${flags}`) + (lastIndex === undefined ? '' : ` at ${show(lastIndex)}`);
    return ordinary ? literal : `${name}(${literal})`;
  }
  if (type === 'Error') {
    const { message = '', ...rest } = value as Fields;
    return `${name}(${show(message)}${Object.keys(rest).length > 0 ? `, ${showFields(rest)}` : ''})`;
  }
  if (type === 'Buffer' || type === 'ArrayBuffer' || type === 'DataView') return `${name}(${show(value)}, "hex")`;
  return `${BOXES.includes(type) ? 'new ' : ''}${name}(${show(value)})`;
}

/** JSON values as compact JSON, functions as `"@name"`, and the rest close to how JavaScript spells it. */
export function show(value: Value): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return showItems(value);
  const tagged = asTagged(value);
  if (!tagged) return showFields(value);
  const primitive = showPrimitive(tagged);
  if (primitive !== undefined) return primitive;
  const head = showInternals(tagged);
  if (!tagged.props && !tagged.symbols && tagged.value !== undefined) return head;
  return `${head && `${head} `}${showFields(tagged.props ?? {}, tagged.symbols)}`;
}

function showOutcome(outcome: Outcome): string {
  if ('pending' in outcome) return 'never settles';
  if ('yields' in outcome) {
    const { yields, end } = outcome;
    if (!end) return `yields ${show(yields)} and is left unfinished`;
    const silent = 'returns' in end && asTagged(end.returns)?.$ === 'undefined';
    return `yields ${show(yields)}${silent ? '' : ` then ${'returns' in end ? 'returns ' : ''}${showOutcome(end)}`}`;
  }
  const { kind, value } = outcomeOf(outcome);
  return `${kind === 'returns' ? '' : `${kind} `}${show(value as Value)}`;
}

/** `shorten` is applied to the outcome and to each changed input, so that one long part can't hide the next. */
export function showResult(result: Result, shorten: (text: string) => string = (text) => text): string {
  return [shorten(showOutcome(result)), ...showParts(result, ['this', 'args'], shorten)].join(' ');
}

/** What a call wrote to module variables, and what it printed. */
export function showEffects(result: Result, shorten: (text: string) => string = (text) => text): string {
  return showParts(result, ['state', 'prints'], shorten).join(' ');
}

function showParts(result: Result, parts: (keyof (Inputs & Effects))[], shorten: (text: string) => string): string[] {
  const present = parts.filter((part) => result[part] !== undefined);
  return present.map((part) => `[${part}] ${shorten(show(result[part] as Value))}`);
}

export function showThis(inputs: Inputs): string {
  return show(inputs.this ?? null);
}

/** A difference's path as code would spell it: `result.items[0]`, `this.total`. */
export function showPath(path: Step[]): string {
  const part = /^\[(this|args|state|prints)\]$/.exec(String(path[0]))?.[1];
  const steps = path.slice(part ? 1 : 0).map((step) => {
    if (typeof step === 'number' || /^Symbol[.\w]*\(/.test(step)) return visible(`[${step}]`);
    return /^[a-z_$][\w$]*$/i.test(step) ? `.${step}` : `[${show(step)}]`;
  });
  return (part ?? 'result') + steps.join('');
}
