// Edits a watched project again and again, with faults and cases mixed in, and prints latency and memory for each tenth.
//   node bench/soak.js [edits]
import { setTimeout as sleep } from 'node:timers/promises';
import { JINSTA, median, source, usage, Workload } from './workload.js';

const edits = Number(process.argv[2] ?? 5000);
/** chokidar holds back a change that follows another within 50 ms, which would be measured as latency. */
const PAUSE_MS = 55;

const firstCall = (code) => source().replace('let cost = 0;', `if (zone === 'zone-0') { ${code} } let cost = 0;`);
/** How often, what is written, and what must be printed. */
const SPECIAL = [
  [997, () => firstCall('Array(1e9).fill(0);'), /timed out|out of memory/],
  [251, () => firstCall('for (;;);'), /timed out/],
  [47, () => firstCall("require('fs').rmSync('nothing');"), /is blocked/],
  [23, (n) => `${source(n)}(`, /Syntax error/],
  [
    7,
    (n) =>
      `${source()}class Probe { n = ${n}; get() { return new URL('http://a.example/' + this.n); } }\nfunction $test() { new Probe().get(); }`,
    /News\[1\]/,
  ],
];

const tally = (start) => `export class Tally { #n = ${start}; add(n: number) { return (this.#n += n); } }\n`;
const cases = Array.from({ length: 10 }, (_, n) => `function $save_${n}() { new Tally().add(${n}); }\n`).join('');

const workload = new Workload(10_000);
workload.write('src/tally.ts', tally(0) + cases);
workload.time([...JINSTA, 'run']);
workload.write('src/tally.ts', tally(0));
const watching = workload.start([...JINSTA, 'watch', '--timeout', '300']);
const rows = {};
try {
  await watching.until(/Successes\[10010\]/);
  for (let [n, times, memory] = [1, [], []]; n <= edits; n++) {
    const [, text = source, verdict = /Errors\[10\]/] = SPECIAL.find(([every]) => n % every === 0) ?? [];
    await sleep(PAUSE_MS);
    const ms = await watching.until(verdict, () => workload.write('src/m0.ts', text(n)));
    if (text === source) times.push(ms);
    if (n % 5 === 0) await watching.until(/Errors\[10\]/, () => workload.write('src/tally.ts', tally(n)));
    memory.push(usage(watching.child.pid).MiB);
    if (n % Math.ceil(edits / 10) !== 0) continue;
    const p95 = times.toSorted((a, b) => a - b)[Math.floor(times.length * 0.95)];
    rows[n] = {
      'median ms': Math.round(median(times)),
      'p95 ms': Math.round(p95),
      'median MiB': Math.round(median(memory)),
    };
    [times, memory] = [[], []];
  }
} finally {
  await workload.end();
}
console.table(rows);
