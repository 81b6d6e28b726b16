import type { CliOptions, ExitCode, FlagName } from './flags.js';

export interface Command {
  summary: string;
  flags: FlagName[];
  /** The reporters that it has besides `pretty` and `json`. */
  reporters?: string[];
  load: () => Promise<{ main: (options: CliOptions) => Promise<ExitCode> }>;
}

const SELECT: FlagName[] = ['name', 'changed', 'shard'];
const EXECUTE: FlagName[] = ['fake', 'timeout', 'reporter', 'verbose'];

const FOR_RUNS = ['tap', 'junit', 'github'];

export const COMMANDS: Record<string, Command> = {
  watch: {
    summary: 'run everything, then whatever each change affects (the default)',
    flags: ['name', 'allow', 'allow-secrets', 'poll', ...EXECUTE],
    reporters: FOR_RUNS,
    load: () => import('./commands/watch.js'),
  },
  run: {
    summary: 'one pass of the same; $save adds calls',
    flags: [...SELECT, 'dry-run', 'allow', 'allow-secrets', ...EXECUTE],
    reporters: FOR_RUNS,
    load: () => import('./commands/run.js'),
  },
  check: {
    summary: 'for CI and hooks: replay, and never write',
    flags: [...SELECT, 'no-probes', 'strict', 'allow', 'allow-secrets', ...EXECUTE],
    reporters: FOR_RUNS,
    load: () => import('./commands/check.js'),
  },
  record: {
    summary: 'run your own command, and save the calls that it makes',
    flags: ['name', 'dry-run', 'allow-secrets', 'timeout', 'reporter', 'verbose'],
    load: () => import('./commands/record.js'),
  },
  explore: {
    summary: 'find inputs for the exported functions, and save the calls',
    flags: [...SELECT, 'budget', 'dry-run', 'allow-secrets', 'timeout', 'reporter', 'verbose'],
    load: () => import('./commands/explore.js'),
  },
  diff: {
    summary: 'search for inputs on which your change alters behaviour',
    flags: ['name', 'budget', 'strict', 'save', 'allow-secrets', 'timeout', 'reporter', 'verbose'],
    reporters: FOR_RUNS,
    load: () => import('./commands/diff.js'),
  },
  review: {
    summary: 'go through the regressions one at a time',
    flags: [...SELECT, 'dry-run', 'allow-secrets', 'fake', 'timeout', 'verbose'],
    load: () => import('./commands/review.js'),
  },
  accept: {
    summary: 'store the current results of regressed calls',
    flags: [...SELECT, 'dry-run', 'allow-secrets', ...EXECUTE],
    load: () => import('./commands/accept.js'),
  },
  prune: {
    summary: 'drop missing and retired calls',
    flags: [...SELECT, 'dry-run', ...EXECUTE],
    load: () => import('./commands/prune.js'),
  },
  forget: {
    summary: 'drop the selected calls',
    flags: [...SELECT, 'dry-run', 'reporter', 'verbose'],
    load: () => import('./commands/forget.js'),
  },
  list: {
    summary: 'show the saved calls without running anything',
    flags: [...SELECT, 'reporter', 'verbose'],
    load: () => import('./commands/list.js'),
  },
  strip: {
    summary: 'delete probes, and the imports that only they use',
    flags: [...SELECT, 'dry-run', ...EXECUTE],
    load: () => import('./commands/strip.js'),
  },
  resolve: {
    summary: 'mend a calls.jin with git conflict markers',
    flags: ['dry-run', ...EXECUTE],
    load: () => import('./commands/resolve.js'),
  },
  coverage: {
    summary: 'show which functions, lines and branches the saved calls reach',
    reporters: ['lcov'],
    flags: ['min', ...EXECUTE],
    load: () => import('./commands/coverage.js'),
  },
  mutate: {
    summary: 'seed small faults in memory, and list those that check would pass',
    reporters: ['html'],
    flags: ['changed', 'shard', 'min', ...EXECUTE],
    load: () => import('./commands/mutate.js'),
  },
};
