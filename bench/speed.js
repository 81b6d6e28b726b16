// Times jinsta beside Bun's snapshot tests, in one run. Bun is installed under the temp folder.
//   node bench/speed.js [saved calls ...]
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { JINSTA, median, source, usage, Workload } from './workload.js';

const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1000, 10_000, 100_000];
const [CHECKS, EDITS, IDLE_MS] = [5, 15, 5000];

function installBun() {
  const [home, name] = [
    join(tmpdir(), 'jinsta-bun'),
    `@oven/bun-${process.platform}-${process.arch.replace('arm64', 'aarch64')}`,
  ];
  const bun = join(home, 'node_modules', name, 'bin/bun');
  if (!existsSync(bun)) execFileSync('npm', ['install', '--prefix', home, `${name}@1`], { stdio: 'ignore' });
  return bun;
}

function timeCheck(workload, command, before = () => {}) {
  workload.time(command);
  return median(
    Array.from({ length: CHECKS }, () => {
      before();
      return workload.time(command);
    }),
  );
}

async function timeEdits(watching, verdict, edit) {
  const times = [];
  for (let n = 1; n <= EDITS; n++) {
    await watching.quiet(300);
    times.push(await watching.until(verdict, () => edit(n)));
  }
  return median(times);
}

async function peakOf(running, work) {
  let peak = 0;
  const sampler = setInterval(() => (peak = Math.max(peak, usage(running.child.pid).MiB)), 10);
  await work();
  clearInterval(sampler);
  return peak;
}

async function measureBun(calls, bun) {
  const workload = new Workload(calls, bun);
  const check = timeCheck(workload, [bun, 'test']);
  const watching = workload.start([bun, 'test', '--watch', '--changed']);
  await watching.quiet(1000 + check);
  const watch = await timeEdits(watching, /\b1 fail/, (n) => workload.write('src/m0.ts', source(n)));
  await workload.end();
  return { check, watch };
}

async function measureJinsta(calls) {
  const workload = new Workload(calls);
  const [command, done] = [[...JINSTA, 'check'], new RegExp(`Successes\\[${calls}\\]`)];
  const row = {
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

const bun = installBun();
const rows = {};
for (const calls of sizes) {
  const [peer, own] = [await measureBun(calls, bun), await measureJinsta(calls)];
  const rounded = Object.entries({ ...own, bunCheck: peer.check, bunWatch: peer.watch }).map(([key, value]) => [
    key,
    Math.round(value),
  ]);
  const ratio = (key) => Number((own[key] / peer[key]).toFixed(2));
  rows[calls] = { ...Object.fromEntries(rounded), 'check/Bun': ratio('check'), 'watch/Bun': ratio('watch') };
}
console.log(
  `Node ${process.versions.node}, Bun ${String(execFileSync(bun, ['--version'])).trim()}; medians in milliseconds`,
);
console.table(rows);
