// What shows a text to be a secret, or to hold one: its name, or the words around it.

import { mayNameSecret, type Secrecy, secrecyOf } from '../../values/secret-names.js';
import { isBinary, textOfBytes, unescaped } from './encodings.js';

export interface Suspect {
  kind: string;
  secret: string;
}

const MOST_REMEMBERED_NAMES = 10_000;

/** What stands in a secret's place in settings, schemas, templates and logs. */
const PLACEHOLDER =
  /^(null|undefined|true|false|yes|no|on|off|none|string|number|boolean|required|optional|include|omit|same-origin|bearer|basic|\*+|\?|%s|\$\d|\$?\{.*|<.*>|\[(redacted|filtered|hidden)\])$/i;
const MAY_HOLD_ANY = /[:=>]|eyJ|--|(basic|bearer) /i;
const JWT = /\beyJ[\w-]{8,1000}\.eyJ[\w-]{4,}\.[\w-]*/g;
const URL_PASSWORD = /:\/\/[^\s/:@]*:([^\s/]+)@|\w:([^\s/@]{1,200})@(?:tcp|unix)\(/g;
const SCHEME = /^(?:basic|bearer|token)\s+(\S+)$/i;
const SCHEME_IN_TEXT = /\b(basic|bearer) +([\w.~+/-]{4,}=*)/gi;
const FLAG = /(?<!\S)(--[\w-]{3,40}) +(?:"([^"]+)"|'([^']+)'|([^\s-]\S*))/g;
/** `name=value`, `"name": ["value"`, `name[part]=value`, `<name>value`, and YAML's `name: |`. */
const NAME_IN_TEXT =
  /(?<![\w./-])([\w.[\]-]{3,60})(\\*["']?[ \t]*[:=][ \t]*(?:[|>]-?\s+|\[\s*)?|(?<=<\w+)>)(?:\\*(["'`]))?/g;
const EXPRESSION = /^[!(]*[A-Za-z_$][\w$]*(\??\.[\w$]+)*([()[\]}].*)?$/;

const secrecies = new Map<string, Secrecy>();

export function secrecy(name: string): Secrecy {
  let found = secrecies.get(name);
  if (found) return found;
  if (secrecies.size >= MOST_REMEMBERED_NAMES) secrecies.clear();
  found = secrecyOf(name);
  secrecies.set(name, found);
  return found;
}

export function looksMachineMade(text: string): boolean {
  const isToken = /^(?=.*\d)(?=.*[a-z])[\w+/=.-]{8,}$|^[\w+/=-]{20,}$/i.test(text);
  return isToken || /^(?=.*\d)(?=.*[a-z])(?=.*[A-Z])\S{12,}$/.test(text);
}

function basicPassword(encoded: string): string | undefined {
  const text = textOfBytes(Buffer.from(encoded, 'base64'));
  return isBinary(text) ? undefined : /^([ -9;-~]*):(.*)$/.exec(text)?.slice(1).findLast(Boolean);
}

/** The secret that `text` is under this name, if it is one. */
export function namedSecret(name: string, text: string): Suspect | undefined {
  const level = name === '' ? 'none' : secrecy(name);
  if (level === 'none') return undefined;
  const trimmed = text.trim();
  const credential = SCHEME.exec(trimmed)?.[1];
  const secret = (credential && /^basic/i.test(trimmed) && basicPassword(credential)) || credential || trimmed;
  if (secret === '' || PLACEHOLDER.test(secret)) return undefined;
  const isKeyMaterial = (): boolean => text.length >= 16 && isBinary(text) && !name.endsWith('s');
  const counts =
    level === 'code'
      ? /^\d{3,}$/.test(secret)
      : level === 'sure' || !!credential || looksMachineMade(secret) || isKeyMaterial();
  return counts ? { kind: `the value of ${name}`, secret: isBinary(text) ? text : secret } : undefined;
}

/** Whether what follows a name, without quotes, is a program's expression, as in `this.key = x`. */
function isCode(name: string, sign: string, value: string, after: string): boolean {
  if (/^([=>[{]|(await|new|function|async|typeof|void)$|![01]([)}\]]|$))/.test(value)) return true;
  if (!EXPRESSION.test(value)) return false;
  const isSpaced = /\s/.test(sign);
  const isMember = /^(this|self|exports|module)\./.test(name) || (name.includes('.') && value.length <= 2);
  const isCallOrPath = /^\D+[(.]\D*$/.test(value) && (isSpaced || value.includes('('));
  const endsStatement = isSpaced && (/^[;,]/.test(after) || /[)}]$/.test(value));
  return isMember || isCallOrPath || endsStatement;
}

function* assignmentsIn(text: string): Generator<[name: string, value: string]> {
  let previous = { name: '', end: 0 };
  for (const { 0: head, 1: name = '', 2: sign = '', 3: quote, index } of text.matchAll(NAME_IN_TEXT)) {
    if (secrecy(name) === 'none' || (name === previous.name && index < previous.end)) continue;
    const [rest = ''] = text.slice(index + head.length, index + head.length + 1000).split(/[\r\n]/, 1);
    if (quote) {
      yield [name, (rest.split(quote, 1)[0] as string).replace(/\\+$/, '')];
      continue;
    }
    const [value = ''] = /^(?:(?:basic|bearer|token) +)?[^\s"',&;<>\\]*/i.exec(rest) ?? [];
    previous = { name, end: index + head.length + value.length };
    if (!isCode(name, sign, value, rest.slice(value.length))) yield [name, value];
  }
}

/** The secrets that a longer text gives away by their form or their surroundings. */
export function suspectsIn(text: string): Suspect[] {
  if (text.length < 5 || !MAY_HOLD_ANY.test(text)) return [];
  const found: (Suspect | undefined)[] = [];
  for (const secret of text.match(JWT) ?? []) found.push({ kind: 'a JWT', secret });
  if (text.includes('@'))
    for (const [, inUrl, inDsn] of text.matchAll(URL_PASSWORD)) {
      const secret = (inUrl ?? inDsn) as string;
      if (!PLACEHOLDER.test(unescaped(secret))) found.push({ kind: "a URL's password", secret });
    }
  if (!mayNameSecret(text) && !/basic /i.test(text)) return found as Suspect[];
  for (const [, scheme = '', credential = ''] of text.matchAll(SCHEME_IN_TEXT)) {
    const secret = /basic/i.test(scheme) ? basicPassword(credential) : looksMachineMade(credential) && credential;
    if (secret) found.push({ kind: `a ${scheme} credential`, secret });
  }
  for (const [, flag = '', ...values] of text.matchAll(FLAG)) found.push(namedSecret(flag, values.find(Boolean) ?? ''));
  for (const [name, value] of assignmentsIn(text)) found.push(namedSecret(name, value));
  return found.filter((suspect) => suspect !== undefined);
}
