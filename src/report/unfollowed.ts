import { groupBy } from '../collections.js';
import type { Obstacle, Unfollowed } from '../launch/notes.js';
import { some } from '../words.js';

const MOST_NAMED = 3;
const LONGEST_COMMAND = 80;

const CAUSES: Record<Obstacle, string> = {
  options: 'it sets NODE_OPTIONS, and may start a Node that jinsta then misses. Keep $NODE_OPTIONS in the new value.',
  environment: 'it clears the environment, and NODE_OPTIONS with it. Pass on PATH="$PATH".',
  permission: "Node's permission model lets no recorder load. Record without that flag.",
  runtime: 'jinsta follows Node only.',
  user: 'it runs as another user.',
};

function shown({ command }: Unfollowed): string {
  return `\`${command.length > LONGEST_COMMAND ? `${command.slice(0, LONGEST_COMMAND)}…` : command}\``;
}

/** One line for each cause that kept a recording from processes of the command. */
export function unfollowedLines(unfollowed: Unfollowed[]): string[] {
  return [...groupBy(unfollowed, ({ obstacle }) => obstacle)].map(
    ([obstacle, group]) => `could not follow ${some(group.map(shown), MOST_NAMED)}: ${CAUSES[obstacle]}`,
  );
}
