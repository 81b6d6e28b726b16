import { existsSync } from 'node:fs';
import { parseArgs } from 'node:util';
import type { Effect, ReporterName } from '../options.js';
import { JinstaError } from '../problem.js';
import { EFFECTS } from '../project/settings.js';
import { nearest } from '../words.js';
import { COMMANDS, type Command } from './command-table.js';
import type { CliOptions, Flag, FlagName } from './flags.js';
import { FLAGS } from './flags.js';

export type Invocation =
  | { kind: 'version' }
  | { kind: 'help'; command: string | undefined }
  | { kind: 'command'; command: Command; options: CliOptions };

type Given = Partial<Record<FlagName, string>>;

function refuse(message: string): never {
  throw new JinstaError(message);
}

/** `--changed` may stand without a value. A word after it is its ref, unless that word is a path. */
function withDefaultRef(argv: string[]): string[] {
  return argv.map((word, i) => {
    const next = argv[i + 1];
    return word === '--changed' && (next === undefined || next.startsWith('-') || existsSync(next))
      ? '--changed=HEAD'
      : word;
  });
}

function numberOf(flag: string, text: string | undefined, pattern: RegExp, expected: string): number | undefined {
  if (text === undefined) return undefined;
  return pattern.test(text) ? Number.parseFloat(text) : refuse(`--${flag} must be ${expected}, not "${text}".`);
}

function optionsFrom(given: Given, paths: string[], command: string[]): CliOptions {
  const shard =
    given.shard === undefined
      ? undefined
      : (/^(\d+)\/(\d+)$/.exec(given.shard) ?? refuse(`--shard must look like 1/3, not "${given.shard}".`));
  const allow = given.allow?.split(',').map((each) => each.trim()) as Effect[] | undefined;
  const unknown = allow?.find((each) => !EFFECTS.includes(each));
  if (unknown !== undefined)
    refuse(
      `--allow takes read, write, net and env, not "${unknown}". Real writes and processes are never allowed; fake them in the probe.`,
    );
  const timeout = numberOf('timeout', given.timeout, /^[1-9]\d*$/, 'a number of milliseconds');
  return {
    paths,
    command,
    name: given.name,
    changed: given.changed,
    shard: shard && { index: Number(shard[1]), count: Number(shard[2]) },
    settings: { allow, timeout, fake: 'fake' in given || undefined },
    min: numberOf('min', given.min, /^(100(\.0+)?|\d\d?(\.\d+)?)%?$/, 'a percentage from 0 to 100'),
    budget: numberOf('budget', given.budget, /^[1-9]\d*$/, 'a number of executions'),
    reporter: (given.reporter ?? 'pretty') as ReporterName,
    verbose: 'verbose' in given,
    dryRun: 'dry-run' in given,
    strict: 'strict' in given,
    noProbes: 'no-probes' in given,
    save: 'save' in given,
    poll: 'poll' in given,
    allowSecrets: 'allow-secrets' in given,
  };
}

function commandNamed(word: string | undefined): string | undefined {
  if (word === undefined || Object.hasOwn(COMMANDS, word)) return word;
  if (existsSync(word)) return undefined;
  const near = nearest(word, Object.keys(COMMANDS));
  return refuse(
    `There is no command or path "${word}". ${near ? `Did you mean \`jinsta ${near}\`?` : 'See `jinsta --help`.'}`,
  );
}

/** Throws a JinstaError for words that mean nothing. */
export function parseArguments(all: string[]): Invocation {
  const split = (all[0] === 'record' || all[0] === 'diff') && all.includes('--') ? all.indexOf('--') : all.length;
  const [argv, userCommand] = [all.slice(0, split), all.slice(split + 1)];
  const types = Object.entries(FLAGS).map(([name, { value }]: [string, Flag]) => [
    name,
    { type: value ? 'string' : 'boolean' },
  ]);
  const { tokens, positionals } = parseArgs({
    args: withDefaultRef(argv),
    options: Object.fromEntries(types),
    strict: false,
    tokens: true,
  });
  const flags = tokens.filter((token) => token.kind === 'option');
  if (flags.some(({ name }) => name === 'version' || name === 'v')) return { kind: 'version' };
  if (positionals[0] === 'help') return { kind: 'help', command: commandNamed(positionals[1]) };
  const name = commandNamed(positionals[0]);
  if (flags.some((flag) => flag.name === 'help' || flag.name === 'h')) return { kind: 'help', command: name };

  const [commandName, paths] = [name ?? 'watch', positionals.slice(name ? 1 : 0)];
  const command = COMMANDS[commandName] as Command;
  if (commandName === 'record' && userCommand.length === 0)
    refuse('jinsta record needs your command after two dashes, as in `jinsta record -- npm test`.');
  const given: Given = {};
  for (const { name: word, rawName, value, inlineValue } of flags) {
    const flag = word as FlagName;
    if (!command.flags.includes(flag)) {
      const near = Object.hasOwn(FLAGS, word) || word.length < 3 ? undefined : nearest(word, command.flags);
      refuse(
        `jinsta ${commandName} has no flag ${rawName}. ${near ? `Did you mean --${near}?` : `See \`jinsta ${commandName} --help\`.`}`,
      );
    }
    const { value: wanted }: Flag = FLAGS[flag];
    if (wanted && (!value || (!inlineValue && value.startsWith('--'))))
      refuse(`${rawName} needs a value: ${rawName} ${wanted}.`);
    if (!wanted && value !== undefined) refuse(`${rawName} takes no value.`);
    given[flag] = flag === 'allow' && given.allow ? `${given.allow},${value}` : value;
  }
  const reporters = ['pretty', 'json', ...(command.reporters ?? [])];
  if (given.reporter !== undefined && !reporters.includes(given.reporter))
    refuse(
      `There is no reporter "${given.reporter}" for jinsta ${commandName}. It has the reporters ${reporters.slice(0, -1).join(', ')} and ${reporters.at(-1)}.`,
    );
  if (commandName === 'resolve' && paths.some((path) => !path.endsWith('calls.jin')))
    refuse('jinsta resolve mends the whole of calls.jin, and takes no path.');
  return { kind: 'command', command, options: optionsFrom(given, paths, userCommand) };
}
