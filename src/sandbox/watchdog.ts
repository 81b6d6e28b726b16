import { readSync } from 'node:fs';

// A thread of the sandbox process. The daemon never writes to this input, so the read ends when the daemon does.
try {
  if (readSync(0, Buffer.alloc(1)) === 0) process.kill(process.pid, 'SIGKILL');
} catch {
  // The input can't be waited on here. The process still notices between steps that the daemon is gone.
}
