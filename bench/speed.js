// Times jinsta beside Bun's snapshot tests, in one run. Bun is installed under the temp folder.
//   node bench/speed.js [saved calls ...]
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BUN, installed, JINSTA, peakOf, source, timeCheck, timeEdits, usage, Workload } from './workload.js';

const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1000, 10_000, 100_000];
const IDLE_MS = 5000;

async function measureBun(calls, bun) {
  const workload = new Workload(calls, bun);
  const check = timeCheck(workload, [bun, 'test']);
  const watching = workload.start([bun, 'test', '--watch', '--changed']);
  await watching.quiet(1000 + check);
  const watch = await timeEdits(watching, /\b1 fail/, (n) => workload.write('src/m0.ts', source(n)));
  await workload.end();
  return { check, watch, firstSave: workload.firstSave };
}

async function measureJinsta(calls) {
  const workload = new Workload(calls);
  const [command, done] = [[...JINSTA, 'check'], new RegExp(`Successes\\[${calls}\\]`)];
  const row = {
    firstSave: workload.firstSave,
    cold: timeCheck(workload, command, () => workload.useEmptyCache()),
    check: timeCheck(workload, command),
  };
  const checking = workload.start(command);
  row.checkMiB = await peakOf(checking, () => checking.until(done));
  const watching = workload.start([...JINSTA, 'watch']);
  row.watchMiB = await peakOf(watching, async () => {
    await watching.until(done);
    row.watch = await timeEdits(watching, /Errors\[10\]/, (n) => workload.write('src/m0.ts', source(n)));
    const saving = (n) => `${source()}function $save() { shipping1({ zone: 'new-${n}', weights: [] }); }`;
    row.save = await timeEdits(watching, /saved 1 call/, (n) => workload.write('src/m0.ts', saving(n)));
  });
  // V8 tidies its heap for a while after the last work.
  await sleep(8 * IDLE_MS);
  const before = usage(watching.child.pid).cpuMs;
  await sleep(IDLE_MS);
  row.idleCpuMs = usage(watching.child.pid).cpuMs - before;
  await workload.end();
  return row;
}

const bun = join(installed('jinsta-bun', [`${BUN}@1`]), BUN, 'bin/bun');
const rows = {};
for (const calls of sizes) {
  const [peer, own] = [await measureBun(calls, bun), await measureJinsta(calls)];
  const rounded = Object.entries({
    ...own,
    bunCheck: peer.check,
    bunWatch: peer.watch,
    bunFirstSave: peer.firstSave,
  }).map(([key, value]) => [key, Math.round(value)]);
  const ratio = (key) => Number((own[key] / peer[key]).toFixed(2));
  rows[calls] = {
    ...Object.fromEntries(rounded),
    'check/Bun': ratio('check'),
    'watch/Bun': ratio('watch'),
    'first save/Bun': ratio('firstSave'),
  };
}
console.log(
  `Node ${process.versions.node}, Bun ${String(execFileSync(bun, ['--version'])).trim()}; medians in milliseconds`,
);
console.table(rows);
