// Credentials that are known by their format, wherever they stand.

const FORMATS: [name: string, pattern: RegExp][] = [
  ['a private key', /-----BEGIN [A-Z ]*PRIVATE KEY( BLOCK)?-----[\w\s+/=]*/],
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

export function formatsIn(text: string): { kind: string; secret: string }[] {
  if (!ANY.test(text)) return [];
  return FORMATS.flatMap(([kind, pattern]) =>
    [...text.matchAll(new RegExp(pattern, 'g'))].map(([secret]) => ({ kind, secret })),
  );
}

const MAY_BE_ENCODED = /\\|"value":|"base64":/;

const fromHex = (hex: string): string => Buffer.from(hex, 'hex').toString('latin1');

/** What kind of credential a line of calls.jin seems to hold, if any. Bytes are read as text. */
export function secretIn(line: string): string | undefined {
  if (!MAY_BE_ENCODED.test(line)) return formatsIn(line)[0]?.kind;
  const text = line
    .replace(/\\[nrt]/g, ' ')
    .replace(/(?<="value":")(?:[0-9a-f]{2}){20,}(?=")/g, fromHex)
    .replace(/(?<="base64":")[\w+/=]+/g, (base64) => Buffer.from(base64, 'base64').toString('latin1'))
    .replace(/(?<=Array","value":)\[[\d,]{40,}\]/g, (list) => Buffer.from(JSON.parse(list)).toString('latin1'));
  return formatsIn(text)[0]?.kind;
}
