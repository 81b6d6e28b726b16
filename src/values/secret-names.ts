// What the name of a variable, parameter, field or header says about its value.

const HINT = /pass|pwd|secret|token|key|auth|credential|cookie|jwt|bearer|otp|cvv|pin/i;

const SECRET_WORD = /(passw(or)?d|passphrase|passcode|secret|apikey|authorization|credential)s?$|^(pwd|jwt|bearer)$/;
/** Parsers have tokens, maps have keys and compilers make passes. */
const EVERYDAY_WORD = /tokens?$|^(keys?|cookies?|pass|auth)$/;
const CODE_WORD = /^(pin|pincode|otp|cvv)$/;
/** Before an everyday word, these leave no doubt: `apiKey`, `dbPass`. */
const SECRET_KIND =
  /^(api|access|auth|oauth|basic|bearer|bot|client|crypto|csrf|db|decryption|encryption|hmac|id|licen[cs]e|mail|master|private|refresh|reset|session|set|signing|smtp|ssh|user|xsrf)$/;
/** A name that ends so is about a secret, and holds none. */
const ABOUT =
  /^(suffix|ttl|url|uri|name|length|type|path|file|dir|header|prefix|expiry|expires|expiration|lifetime|ms|seconds|minutes|hours|days|issuer|algorithm|in|at|count|size|index|code|id|sock|label|message|error|field|hint|placeholder|pattern|format|policy|strength|rules?|min|max|required|enabled|title|description)$/;
/** `reset_password` and `showPassword` name something that is done. */
const VERB = /^(reset|forgot|change|update|edit|show|hide|has|is|use|with|needs|requires?|validate|check)$/;

/** A cheap first look. It says yes to every name that can make its value a secret, and to some more. */
export function mayNameSecret(name: string): boolean {
  return HINT.test(name);
}

function wordsOf(name: string): string[] {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^a-z]+/)
    .filter(Boolean);
}

export function isAboutSecret(name: string): boolean {
  return ABOUT.test(wordsOf(name).at(-1) ?? '');
}

/** Under a `sure` name any value is a secret, under an `everyday` one what looks made by a machine, and under a `code` digits. */
export type Secrecy = 'sure' | 'everyday' | 'code' | 'none';

export function secrecyOf(name: string): Secrecy {
  if (!mayNameSecret(name) || name.includes('/') || /^(OLD)?PWD$/.test(name)) return 'none';
  const words = wordsOf(name);
  const [last = '', before = ''] = words.toReversed();
  if (CODE_WORD.test(last) || (last === 'code' && CODE_WORD.test(before))) return 'code';
  if (ABOUT.test(last) || words.includes('public')) return 'none';
  if (words.some((word) => SECRET_WORD.test(word)))
    return VERB.test(before) && SECRET_WORD.test(last) ? 'everyday' : 'sure';
  if (!words.some((word) => EVERYDAY_WORD.test(word))) return 'none';
  const isVariable = /^[A-Z\d]+(_[A-Z\d]+)+$/.test(name) && !last.endsWith('tokens');
  const isCookie = /^cookies?$/.test(last) && before === '';
  const isOneWord = /^(access|api|auth|refresh)token$/.test(last);
  const isQualified = EVERYDAY_WORD.test(last) && (isVariable || SECRET_KIND.test(before));
  return isQualified || isCookie || isOneWord ? 'sure' : 'everyday';
}
