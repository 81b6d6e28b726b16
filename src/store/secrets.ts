import { asTagged, type Fields, isFields, type Value } from '../values/value.js';

const FORMATS: [name: string, pattern: RegExp][] = [
  ['a private key', /-----BEGIN [A-Z ]*PRIVATE KEY( BLOCK)?-----/],
  ['a GitHub token', /(gh[pousr]_[A-Za-z0-9]{36,}|github_pat_\w{40,})/],
  ['a GitLab token', /glpat-[\w-]{20,}/],
  ['an npm token', /npm_[A-Za-z0-9]{36}\b/],
  ['an AWS access key', /(?<![A-Z0-9])(AKIA|ASIA)[A-Z0-9]{16}(?![A-Za-z0-9])/],
  ['a Google API key', /(?<![A-Z0-9+/])AIza[\w-]{35}(?![\w+/-])/],
  ['a Slack token', /xox[abeprs]-\d+-[\w-]{10,}|hooks\.slack\.com\/services\/T\w+\/B\w+\/\w{20,}/],
  ['a Stripe key', /[rs]k_live_[A-Za-z0-9]{20,}/],
  ['an API key', /\bsk-((ant|proj)-[\w-]{40,}|[A-Za-z0-9]{48}\b)/],
  ['a SendGrid key', /SG\.[\w-]{22}\.[\w-]{43}/],
];

const ANY = new RegExp(FORMATS.map(([, pattern]) => pattern.source).join('|'));

const SECRET_WORD =
  /(passw(or)?d|passphrase|secret|token|apikey|authorization|credential)s?$|^(keys?|cookies?|pass|pwd|auth)$/;
/** A name that ends so is about a secret, and holds none. */
const ABOUT =
  /^(suffix|ttl|url|uri|name|length|type|path|file|header|prefix|expiry|expires|in|at|count|size|index|code)$/;
/** Parsers have tokens, and maps and tables have keys. Under these names only what looks made by a machine counts. */
const EVERYDAY =
  /^_*(tokens?|keys?|pass|auth|(sort|primary|foreign|partition|group|cache|map|object|parent|row|field|index|prop|new|old)_?[Kk]eys?)$/;
const JWT = /\beyJ[\w-]{8,}\.eyJ[\w-]{4,}\.[\w-]*/;
const URL_PASSWORD = /\b[a-z][\w+.-]{0,30}:\/\/[^\s/:@]*:[^\s/@]+@|\w:[^\s/@]{1,200}@(tcp|unix)\(/i;
/** `name=value`, `"name": ["value"`, `name[part]=value`, `<name>value`, and YAML's `name: |`. */
const NAMED_IN_TEXT =
  /(?<![\w./-])([\w.[\]-]{3,60})(?:\\*["']?\s?[:=]\s?(?:[|>]-?\s+|\[\s*)?\\*["']?|(?<=<\w+)>)(?=([^\s"',&;<>\\]{1,200}))/g;

const fromHex = (hex: string): string => Buffer.from(hex, 'hex').toString('latin1');

/** What kind of credential a line of calls.jin seems to hold, if any. Bytes are read as text. */
export function secretIn(line: string): string | undefined {
  const text = line
    .replace(/\\[nrt]/g, ' ')
    .replace(/(?<="value":")(?:[0-9a-f]{2}){20,}(?=")/g, fromHex)
    .replace(/(?<="base64":")[\w+/=]+/g, (base64) => Buffer.from(base64, 'base64').toString('latin1'))
    .replace(/(?<=Array","value":)\[[\d,]{40,}\]/g, (list) => Buffer.from(JSON.parse(list)).toString('latin1'));
  return ANY.test(text) ? FORMATS.find(([, pattern]) => pattern.test(text))?.[0] : undefined;
}

/** Whether a variable, field, parameter or header of this name holds a secret when it holds `value`. */
export function isSecretName(name: string, value: string): boolean {
  const words = name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^a-z]+/)
    .filter(Boolean);
  if (
    value === '' ||
    name === 'PWD' ||
    !words.some((word) => SECRET_WORD.test(word)) ||
    ABOUT.test(words.at(-1) as string)
  )
    return false;
  return !EVERYDAY.test(name) || /^(?=.*\d)(?=.*[a-z])[\w+/=.-]{8,}$|^[\w+/=-]{20,}$/i.test(value);
}

function parsed(text: string): Value | undefined {
  try {
    return /^\s*[[{]/.test(text) ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

function secretInText(text: string): string | undefined {
  const inData = secretFromOutside(parsed(text));
  if (inData) return inData;
  if (JWT.test(text)) return 'a JWT';
  if (URL_PASSWORD.test(text)) return "a URL's password";
  for (const [, name = '', value = ''] of text.matchAll(NAMED_IN_TEXT))
    if (isSecretName(name, value) && !/^(null|true|false|[[{].*)$/.test(value)) return `the value of ${name}`;
  return undefined;
}

/** The same for a value that came from outside the source, where a name is evidence too. */
export function secretFromOutside(value: Value | undefined, name = ''): string | undefined {
  if (typeof value === 'string') return isSecretName(name, value) ? `the value of ${name}` : secretInText(value);
  if (typeof value !== 'object' || value === null) return undefined;
  const tagged = asTagged(value);
  if (tagged) {
    const content = tagged.$ === 'Buffer' ? fromHex(String(tagged.value)) : tagged.value;
    return secretFromOutside(content, tagged.$ === 'function' ? '' : name) ?? secretFromOutside(tagged.props);
  }
  const pair = isFields(value) ? (value.name ?? value.key) : undefined;
  const inPair = typeof pair === 'string' && secretFromOutside((value as Fields).value, pair);
  if (inPair) return inPair;
  // As in {"password": {"production": "…"}}.
  const isGroup = /(passwords?|secrets?)$/i.test(name);
  const isEntry = Array.isArray(value) && value.length === 2 && typeof value[0] === 'string';
  for (const [key, part] of Object.entries(value)) {
    const nameInList = isEntry && key === '1' && !name ? (value[0] as string) : name;
    const found = secretFromOutside(part, Array.isArray(value) ? nameInList : isGroup ? name : key);
    if (found) return found;
  }
  return undefined;
}
