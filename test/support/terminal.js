import { spawnSync } from 'node:child_process';
import { BIN } from './project.js';

/** util-linux's `script` gives a real pseudo-terminal without a native module. */
export const noTerminal =
  !String(spawnSync('script', ['--version']).stdout).includes('util-linux') && "needs util-linux's script";

/** Runs jinsta in a terminal, and prints the terminal's settings before and after. */
export function inTerminal(project, command, env = {}) {
  const shell = `stty -g; '${process.execPath}' '${BIN}' ${command}; echo "exit $?"; stty -g`;
  const running = project.start('/dev/null', { TERM: 'xterm', SHELL: '/bin/sh', ...env }, [
    'script',
    '--quiet',
    '--command',
    shell,
  ]);
  running.press = (keys) => running.child.stdin.write(keys);
  running.settings = () => running.stdout.match(/[\da-f]+(:[\da-f]+){10,}/g);
  return running;
}
