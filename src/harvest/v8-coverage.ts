// V8 counts the hooks as the program's own code, and at shifted offsets. The user must hear that its figures are wrong.

import { note } from '../launch/notes.js';

export function watchForCoverage(folder: string): void {
  if (process.env.NODE_V8_COVERAGE || process.execArgv.includes('--experimental-test-coverage'))
    note(folder, 'coverage');
  if (!process.features.inspector) return;
  // node:inspector/promises builds on this method when it loads.
  const { prototype } = (require('node:inspector') as typeof import('node:inspector')).Session;
  prototype.post = new Proxy(prototype.post, {
    apply(post, session, args) {
      if (args[0] === 'Profiler.startPreciseCoverage') note(folder, 'coverage');
      return Reflect.apply(post, session, args);
    },
  });
}
