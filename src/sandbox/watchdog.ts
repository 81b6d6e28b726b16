import { workerData } from 'node:worker_threads';

function isOrphaned(parent: number): boolean {
  try {
    // Windows gives an orphan no new parent, so there the old one has to be looked for.
    return process.ppid !== parent || !process.kill(parent, 0);
  } catch {
    return true;
  }
}

setInterval(() => {
  if (isOrphaned(workerData)) process.kill(process.pid, 'SIGKILL');
}, 500);
