import type { Effect, Settings } from '../options.js';

export interface Setting<T> {
  default: T;
  description: string;
  /** Its JSON Schema, without the description and default. */
  schema: object;
  /** Completes "must be …". */
  expected: string;
  accepts: (value: unknown) => boolean;
}

export const EFFECTS: readonly Effect[] = ['read', 'write', 'net', 'env'];

const isText = (value: unknown): value is string => typeof value === 'string';

function whole(value: number, minimum: number, maximum: number, description: string): Setting<number> {
  const accepts = (given: unknown): boolean =>
    Number.isInteger(given) && Number(given) >= minimum && Number(given) <= maximum;
  return {
    default: value,
    description,
    schema: { type: 'integer', minimum, maximum },
    expected: `a whole number from ${minimum} to ${maximum}`,
    accepts,
  };
}

function texts(description: string): Setting<string[]> {
  const accepts = (given: unknown): boolean => Array.isArray(given) && given.every(isText);
  return {
    default: [],
    description,
    schema: { type: 'array', items: { type: 'string' } },
    expected: 'a list of strings',
    accepts,
  };
}

function text(
  value: string,
  expected: string,
  description: string,
  check: (given: string) => unknown,
): Setting<string> {
  const accepts = (given: unknown): boolean => {
    try {
      return isText(given) && !!check(given);
    } catch {
      return false;
    }
  };
  return { default: value, description, schema: { type: 'string' }, expected, accepts };
}

function mapping(description: string): Setting<Record<string, string>> {
  return {
    default: {},
    description,
    schema: { type: 'object', additionalProperties: { type: 'string' } },
    expected: 'an object of strings',
    accepts: (given) =>
      typeof given === 'object' && given !== null && !Array.isArray(given) && Object.values(given).every(isText),
  };
}

function toggle(description: string): Setting<boolean> {
  const accepts = (given: unknown): boolean => typeof given === 'boolean';
  return { default: false, description, schema: { type: 'boolean' }, expected: 'true or false', accepts };
}

const MiB = 1024 * 1024;
const depth = whole(0, 0, 1000, 'How many levels of inner calls are kept. 0 keeps none; null keeps every level.');

/** The one list of settings: the reader, the schema and the manual's table all follow it. */
export const SETTINGS: { [Key in keyof Settings]: Setting<Settings[Key]> } = {
  include: texts('Look for probes and functions only in files that match one of these .gitignore-style patterns.'),
  exclude: texts('Skip files and folders that match one of these .gitignore-style patterns.'),
  depth: {
    ...depth,
    default: null,
    schema: { ...depth.schema, type: ['integer', 'null'] },
    accepts: (given) => given === null || depth.accepts(given),
  },
  timeout: whole(2000, 1, 3_600_000, "Milliseconds of the tested code's own processor time for one call or probe."),
  memoryMiB: whole(512, 32, 16_384, 'MiB of memory for the code under test.'),
  valueBytes: whole(16 * MiB, 1, 256 * MiB, "Bytes for a direct call's inputs, and for its result."),
  valueLevels: whole(1000, 1, 1000, 'Levels of nesting in a value.'),
  timerFirings: whole(10_000, 0, 100_000_000, 'How often timers may fire in one call or probe.'),
  innerCalls: whole(100, 0, 1_000_000, 'Distinct inner calls kept for each function in a probe.'),
  innerCallBytes: whole(64 * 1024, 1, 256 * MiB, 'Bytes for one inner call.'),
  innerTotalBytes: whole(
    16 * 1024,
    1,
    256 * MiB,
    "Bytes for all of a probe's inner calls. They are spread over as many functions as possible, smallest first.",
  ),
  recordBytes: whole(240 * 1024, 1, 256 * MiB, 'Bytes of calls that `jinsta record` or `jinsta explore` keeps.'),
  now: text(
    '2020-01-01T00:00:00Z',
    'a date such as "2020-01-01T00:00:00Z"',
    'The time at which every call and probe starts.',
    (given) => {
      // Date.parse takes February 30 for a day in March.
      if (!new Date(given.slice(0, 10)).toISOString().startsWith(given.slice(0, 10))) return false;
      // Without an offset, a time would be read in each machine's own zone.
      return /^\d{4}-\d\d-\d\d([T ].+(Z|[+-]\d\d:?\d\d))?$/.test(given) && !Number.isNaN(Date.parse(given));
    },
  ),
  timezone: text(
    'UTC',
    'a time zone such as "Europe/Paris"',
    'The time zone in the sandbox.',
    (timeZone) => /^\w/.test(timeZone) && new Intl.DateTimeFormat('en', { timeZone }),
  ),
  locale: text(
    'en-US',
    'a locale such as "de-DE"',
    'The default locale in the sandbox.',
    (given) => Intl.NumberFormat.supportedLocalesOf(given).length,
  ),
  env: mapping('What process.env and import.meta.env hold in the sandbox.'),
  alias: mapping('Import prefixes, each with the folder or package that it stands for, such as {"@": "./src"}.'),
  setup: {
    default: null,
    description: 'A file that runs before every case and call loads. It is not recorded, and may use $fake.',
    schema: { type: ['string', 'null'] },
    expected: 'a path such as "jinsta.setup.js"',
    accepts: (given) => given === null || (isText(given) && given !== ''),
  },
  dom: toggle("Give every case a fresh window from the project's happy-dom or jsdom."),
  allow: {
    default: [],
    description: 'Effects that a probe may have for real. Their answers are saved with its case.',
    schema: { type: 'array', items: { enum: EFFECTS } },
    expected: 'a list of "read", "write", "net" and "env"',
    accepts: (given) => Array.isArray(given) && given.every((each) => EFFECTS.includes(each)),
  },
  fake: toggle('Let saved results stand in for callees in other files.'),
  inside: {
    default: 'pass',
    description: 'Whether a call that changed only inside, marked ~, passes or fails.',
    schema: { enum: ['pass', 'fail'] },
    expected: '"pass" or "fail"',
    accepts: (given) => given === 'pass' || given === 'fail',
  },
  ignoreKeys: texts('Object keys that are left out when results are compared, at any depth.'),
  tolerance: {
    default: 0,
    description: 'The relative distance within which two floats count as equal.',
    schema: { type: 'number', minimum: 0, exclusiveMaximum: 1 },
    expected: 'a number from 0 up to 1, such as 1e-9',
    accepts: (given) => typeof given === 'number' && given >= 0 && given < 1,
  },
};
