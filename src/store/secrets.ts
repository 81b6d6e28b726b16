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

/** What kind of credential a line of calls.jin seems to hold, if any. */
export function secretIn(line: string): string | undefined {
  return ANY.test(line) ? FORMATS.find(([, pattern]) => pattern.test(line))?.[0] : undefined;
}
