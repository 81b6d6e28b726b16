// Values that a person would write for a parameter or a field of a given name.

const TEXTS: [RegExp, string[]][] = [
  [/\be?mail$/, ['ann@example.com', 'Bob@Example.org', 'cy@example.net']],
  [/\b(url|uri|href|link|endpoint|origin)$/, ['https://example.com/a?b=2', 'http://example.org', '/docs/intro#top']],
  [/\b(host|hostname|domain)$/, ['example.com', 'www.example.org', 'localhost']],
  [/\b(ip|ipv|ip address)$/, ['192.168.1.20', '10.0.0.5', '192.168.6.255', '127.0.0.1']],
  [/\b(route|pathname)$/, ['/users', '/users/:id', '/users/7', '/', '/docs/intro', '/docs/*']],
  [/\b(path|file|filename|dir|folder)$/, ['src/app.js', '/docs/intro.md', 'notes.txt', 'a.b', '../lib']],
  [
    /\b(date|day|iso|timestamp|since|until)$|\w at$/,
    ['2020-03-15', '2019-12-31T10:30:00Z', '2020-02-29', '2020-01-01'],
  ],
  [/\btime$/, ['09:30', '17:05', '2020-03-15T10:30:00Z']],
  [/\b(id|uuid|sku|code|ref)$/, ['a1', 'b2', 'C3', 'd4']],
  [/\bcurrency$/, ['EUR', 'USD', 'JPY']],
  [/\bcountry$/, ['DE', 'US', 'JP']],
  [/\b(locale|lang|language)$/, ['en-US', 'de-DE', 'en']],
  [/\b(zone|tz|timezone)$/, ['UTC', 'Europe/Berlin']],
  [/\bcolou?r$|\bhex$/, ['#ff8800', 'red', '#0af']],
  [/\bversion$/, ['1.2.3', '2.0.0', '1.10.0-beta.1']],
  [/\bphone$/, ['555-0100', '+1 555 0199']],
  [/\b(sep|separator|delimiter)$/, [',', '-', ' ']],
  [/\b(status|state|kind|mode)$/, ['open', 'done', 'new']],
  [/\brole$/, ['member', 'guest']],
  [/\bmethod$/, ['GET', 'POST']],
  [/\b(name|user|username|author|owner|customer)$/, ['ann', 'Bob', 'cy', 'Ann Lee', 'di']],
  [/\b(key|prop|property|field|type|event|tag|label)$/, ['a', 'b', 'size', 'Color', 'c']],
  [
    /\b(s|str|string|text|title|message|input|line|word|content|description|prefix|suffix)$/,
    ['hello', 'Hello World', 'red fox', 'fooBar', 'one two three', 'Tea'],
  ],
];

const NUMBERS: [RegExp, number[]][] = [
  [
    /\b(i|n|index|idx|pos|position|offset|start|end|from|to|depth|level|digits|precision|decimals|places)$/,
    [2, 1, 3, 0, 4, 5],
  ],
  [
    /\b(count|size|length|len|limit|max|min|capacity|quantity|qty|width|height|page|step|times|retries|attempts)$/,
    [3, 2, 5, 1, 4, 8],
  ],
  [/\b(price|amount|cents|total|cost|balance|fee|sum|subtotal|salary)$/, [20, 250, 1999, 75, 5000]],
  [/\b(rate|ratio|factor|opacity|alpha|probability|fraction)$/, [0.25, 0.5, 0.1, 2]],
  [/\b(percent|percentage|pct|discount|score|age)$/, [20, 35, 50, 75, 10]],
  [/\byear$/, [2020, 2019, 2000, 1900]],
  [/\b(month|day|hours?|minutes?|days|months)$/, [2, 7, 11, 1, 12]],
  [/\b(ms|ttl|timeout|delay|wait|interval|duration|millis|milliseconds|seconds)$/, [100, 1000, 50, 5000]],
  [/\b(timestamp|now|time)$|\w at$/, [1577836800000, 1577840400000, 1577750400000]],
  [/\b(status|status code)$/, [200, 404, 500]],
  [/\bport$/, [8080, 443]],
  [/\b(num|number|x|y)$/, [3, 7, 12, 2, 40]],
];

export const ANY_TEXTS = ['apple', 'Pear', 'fig', 'cats', 'red fox', 'kiwi', 'PLUMS'];
export const ANY_NUMBERS = [3, 2, 5, 7, 4, 8, 12, 6, 9, 10, 15, 20, 11, 14, 25, 100];
export const ANY_KEYS = ['a', 'b', 'c', 'name', 'size'];
export const DATES = [
  '2020-03-15T10:30',
  '2019-12-31T00:00',
  '2020-01-01T00:00',
  '2020-02-29T18:05',
  '2021-07-04T23:59',
  '1990-06-09T08:00',
].map((date) => `${date}:00.000Z`);

/** What a name suggests, for a value of which nothing else is known. */
export interface Suggestion {
  texts?: string[];
  numbers?: number[];
  /** Whether it is likely to say how much room something takes. */
  isExtent: boolean;
  kind?: 'function' | 'comparator' | 'boolean' | 'array' | 'options' | 'data';
}

const KINDS: [RegExp, Suggestion['kind']][] = [
  [/\b(cmp|comp|compare|comparator|compare fn|compare function|sorter)$/, 'comparator'],
  [/\b(cb|callback|fn|func|handler|listener|visit|visitor|predicate|iteratee|next|done)$|^on \w/, 'function'],
  [/^(is|has|should|can|allow|use|with|include) \w|\b(enabled|flag|strict|force)$/, 'boolean'],
  [/\b(opts|options|config|settings)$/, 'options'],
  [/\b(arr|array|list|items|values|xs)$/, 'array'],
  [/\b(obj|object|data|json|schema|tree|root|target)$/, 'data'],
];

const EXTENT = /\b(size|length|len|capacity|offset|position|width|times)$/;

const known = new Map<string, Suggestion>();

export function suggestedBy(name: string): Suggestion {
  const cached = known.get(name);
  if (cached) return cached;
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(/[_\d]+/g, ' ')
    .trim()
    .toLowerCase();
  const find = <T>(table: [RegExp, T][]): T | undefined => table.find(([pattern]) => pattern.test(words))?.[1];
  const suggestion = { texts: find(TEXTS), numbers: find(NUMBERS), kind: find(KINDS), isExtent: EXTENT.test(words) };
  known.set(name, suggestion);
  return suggestion;
}

/** The name for one of a list's items. */
export const singular = (name: string): string => (suggestedBy(name).kind ? '' : name.replace(/s$/, ''));
