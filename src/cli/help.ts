import { COMMANDS } from './command-table.js';
import type { Flag, FlagName } from './flags.js';
import { FLAGS } from './flags.js';

const USAGE: Record<string, string> = {
  resolve: ' [flags]',
  record: ' [paths] [flags] -- <command>',
  diff: ' [REF] [flags] [-- paths]',
};

const rows = (pairs: [string, string][]): string =>
  pairs.map(([left, right]) => `  ${left.padEnd(21)} ${right}`).join('\n');

function flagRows(names: FlagName[]): string {
  const listed = names.map((name): [string, string] => {
    const { value, help }: Flag = FLAGS[name];
    return [`--${name}${value ? ` ${value}` : ''}`, help];
  });
  return rows([...listed, ['--help, --version', 'this text; the version']]);
}

export function help(name: string | undefined): string {
  const command = name === undefined ? undefined : COMMANDS[name];
  if (command)
    return `jinsta ${name}: ${command.summary}\n\nUsage: jinsta ${name}${USAGE[name as string] ?? ' [paths] [flags]'}\n\n${flagRows(command.flags)}\n`;
  return `jinsta: regression tests without test code

Write function $test() { foo(1) } in a source file to see the calls it makes.
Rename it $save to store them in calls.jin, then delete it and commit calls.jin.
Or let your own command supply the calls: jinsta record -- npm test

Usage: jinsta [command] [paths] [flags]

${rows(Object.entries(COMMANDS).map(([each, { summary }]) => [each, summary]))}

Flags (jinsta <command> --help lists a command's own):
${flagRows(Object.keys(FLAGS) as FlagName[])}

Marks: + new   = same   ! regressed   ~ changed inside   ? missing   - retired   x problem
Exit code: 0 fine, 1 failures, 2 could not run
`;
}
