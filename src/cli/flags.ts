import type { CheckOptions, RunOptions, WatchOptions } from '../options.js';

/** Everything that the command line can say. */
export type CliOptions = RunOptions &
  CheckOptions &
  WatchOptions & {
    min?: number;
    budget?: number;
    save?: boolean;
    /** For `record` and `diff`: the words after `--`. */
    command: string[];
  };

/** 0, 1 or 2, except that `record` passes on the exit code of its command. */
export type ExitCode = number;

export interface Flag {
  /** How its value is shown in the help; absent for a switch. */
  value?: string;
  help: string;
}

export const FLAGS = {
  name: { value: 'TEXT', help: 'only the function or case of this name' },
  changed: { value: '[REF]', help: 'only what changes since a git ref can affect (default HEAD)' },
  shard: { value: 'I/N', help: 'only part I of N, for a CI matrix' },
  'dry-run': { help: 'show what would be written, and write nothing' },
  'no-probes': { help: 'also fail on a leftover probe' },
  strict: { help: 'also fail on a leftover probe, a retired call or a change inside; for diff, on unreached code' },
  save: { help: 'store the inputs that diff found, with the new results' },
  min: { value: 'PERCENT', help: 'fail if fewer functions are reached, or faults caught' },
  budget: { value: 'N', help: 'the most executions for one export (by default 20000 at most; for diff, 2000)' },
  allow: { value: 'read,write,net,env', help: 'let probes have these effects, and save the answers' },
  'allow-secrets': { help: 'save values that look like credentials' },
  fake: { help: 'let saved results stand in for callees in other files' },
  timeout: { value: 'MS', help: 'processor time for one call or probe (default 2000)' },
  poll: { help: 'look for changes by polling' },
  reporter: { value: 'NAME', help: 'pretty, json; runs: tap, junit, github; coverage: lcov; mutate: html' },
  verbose: { help: 'fold and shorten nothing' },
} satisfies Record<string, Flag>;

export type FlagName = keyof typeof FLAGS;
