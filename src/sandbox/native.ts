import type IsolatedVm from 'isolated-vm';
import { lazy } from '../installation.js';
import { errorMessage, JinstaError } from '../problem.js';

export type Ivm = typeof IsolatedVm;

/** isolated-vm has one major version for each line of Node, so several are optional dependencies, and npm keeps those that fit. */
function candidates(major: number): string[] {
  if (major >= 24) return ['isolated-vm-7', 'isolated-vm-6', 'isolated-vm'];
  return major >= 22 ? ['isolated-vm-6', 'isolated-vm'] : ['isolated-vm'];
}

export function loadIsolatedVm(): Ivm {
  const failures: string[] = [];
  for (const name of candidates(Number.parseInt(process.versions.node, 10))) {
    try {
      return lazy<Ivm>(name)();
    } catch (error) {
      failures.push(`  ${name}: ${errorMessage(error).split('\n')[0]}`);
    }
  }
  throw new JinstaError(
    [
      `The sandbox (isolated-vm) has no working binary for Node ${process.versions.node}.`,
      ...failures,
      'jinsta runs on Node 20, 22, 24 and 26. If install scripts were off, run `npm rebuild isolated-vm --ignore-scripts=false`',
      'where jinsta is installed. After a change of Node version, install jinsta again.',
      'On Node 20 the binary may be compiled at install, which takes Python, make and a C++ compiler.',
    ].join('\n'),
  );
}
