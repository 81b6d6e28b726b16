// `jinsta mutate` beside Stryker, on the same code and the same cases, in faults a second. It needs Linux's /proc.
//   node bench/mutate.js [--runner mocha|vitest] [--keep] [package ...]
import { execFileSync, spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { SUBJECTS } from './mutate-subjects.js';
import { JINSTA } from './workload.js';

const options = { keep: { type: 'boolean' }, runner: { type: 'string', default: 'mocha' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const HOME = join(tmpdir(), 'jinsta-mutate-bench');
/** The last major of Stryker that runs on Node 20. */
const TOOLS = ['core', 'mocha-runner', 'vitest-runner'].map((name) => `@stryker-mutator/${name}@9`);
/** Most of Stryker's time for a fault is its test runner's. Mocha is the leanest. */
const RUNNERS = { mocha: 'mocha@11', vitest: 'vitest@4' };
const [TICKS_A_SECOND, SAMPLE_MS] = [100, 50];
const ENV = { PATH: process.env.PATH, JINSTA_CACHE_DIR: join(HOME, 'cache') };

function install() {
  const names = [...Object.keys(RUNNERS), ...SUBJECTS.map(({ name }) => name)];
  if (names.every((name) => fs.existsSync(join(HOME, 'node_modules', name)))) return;
  const specs = SUBJECTS.map(({ name, version }) => `${name}@${version}`);
  execFileSync(
    'npm',
    ['install', '--prefix', HOME, '--ignore-scripts', ...TOOLS, ...Object.values(RUNNERS), ...specs],
    { stdio: 'ignore' },
  );
}

/** Writes each case twice: as a probe, and as a test that expects of each expression what it gives now. */
function prepare({ name, file, cases }) {
  const root = fs.mkdtempSync(join(HOME, 'project-'));
  const write = (path, text) => fs.writeFileSync(join(root, path), text);
  fs.copyFileSync(join(HOME, 'node_modules', name, file), join(root, 'lib.js'));
  write('package.json', '{}');
  const load = "const lib = require('./lib.js');";
  const lib = createRequire(join(root, 'lib.js'))('./lib.js');
  const tests = cases.map(([setUp, ...expressions], i) => {
    const results = new Function('lib', `${setUp}; return [${expressions.map((each) => `JSON.stringify(${each})`)}]`)(
      lib,
    );
    const checks = expressions.map(
      (each, j) => `assert.equal(JSON.stringify(${each}), ${JSON.stringify(results[j])});`,
    );
    return `it('case ${i}', () => { ${setUp}; ${checks.join(' ')} });`;
  });
  write('lib.test.js', [load, "const assert = require('node:assert/strict');", ...tests].join('\n'));
  write('probes.js', [load, ...cases.map((lines, i) => `function $save_${i}() { ${lines.join(';\n')}; }`)].join('\n'));
  execFileSync(JINSTA[0], [...JINSTA.slice(1), 'run'], { cwd: root, env: ENV });
  fs.rmSync(join(root, 'probes.js'));
  const stryker = {
    testRunner: values.runner,
    mochaOptions: { spec: ['lib.test.js'] },
    // It can't tell that a test which uses `require` is related to the file.
    vitest: { related: false },
    coverageAnalysis: 'perTest',
    mutate: ['lib.js'],
    reporters: ['json'],
    // By default it leaves one core free on a larger machine, and jinsta takes them all.
    concurrency: availableParallelism(),
  };
  write('stryker.conf.json', JSON.stringify(stryker));
  write('vitest.config.mjs', 'export default { test: { globals: true } };');
  return root;
}

/** Notes the processor time of each process in a session. Both tools end their workers without waiting for them. */
function sample(session, ticks) {
  for (const pid of fs.readdirSync('/proc').filter((name) => /^\d+$/.test(name))) {
    try {
      const fields = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
      if (Number(fields[3]) === session) ticks.set(pid, Number(fields[11]) + Number(fields[12]));
    } catch {
      // It has just ended.
    }
  }
}

async function measure([program, ...args], cwd, readReport) {
  const [start, ticks] = [performance.now(), new Map()];
  const child = spawn(program, args, { cwd, env: ENV, detached: true, stdio: ['ignore', 'pipe', 'inherit'] });
  const sampling = setInterval(() => sample(child.pid, ticks), SAMPLE_MS);
  const [chunks, code] = await Promise.all([
    child.stdout.toArray(),
    new Promise((resolve) => child.on('exit', resolve)),
  ]);
  clearInterval(sampling);
  if (code !== 0) throw new Error(`${args.join(' ')} failed:\n${Buffer.concat(chunks)}`);
  const { mutants } = JSON.parse(readReport(Buffer.concat(chunks))).files['lib.js'];
  const count = (...statuses) => mutants.filter(({ status }) => statuses.includes(status)).length;
  return {
    // A fault that nothing reaches costs neither tool anything.
    tried: mutants.length - count('NoCoverage'),
    timeOuts: count('Timeout'),
    caught: count('Killed', 'Timeout'),
    seconds: (performance.now() - start) / 1000,
    processor: [...ticks.values()].reduce((sum, each) => sum + each, 0) / TICKS_A_SECOND,
  };
}

function row(name, ours, theirs) {
  const ratio = (time) => ours.tried / ours[time] / (theirs.tried / theirs[time]);
  const cells = [ours, theirs].map(
    ({ tried, caught, processor, seconds }) =>
      `${tried} (${caught} caught) | ${(tried / processor).toFixed(1)} | ${(tried / seconds).toFixed(1)}`,
  );
  console.log(
    `| ${name} | ${cells.join(' | ')} | ${theirs.timeOuts} | ${ratio('processor').toFixed(1)} | ${ratio('seconds').toFixed(1)} |`,
  );
}

install();
const columns = (tool) => `${tool}: faults tried | a processor second | a second`;
console.log(
  `| Package | ${columns('jinsta')} | ${columns('Stryker')} | its time-outs | Ratio by processor | by clock |`,
);
const runs = [];
for (const subject of SUBJECTS.filter(({ name }) => positionals.length === 0 || positionals.includes(name))) {
  const root = prepare(subject);
  const ours = await measure([...JINSTA, 'mutate', '--reporter', 'json'], root, String);
  const stryker = [process.execPath, join(HOME, 'node_modules/@stryker-mutator/core/bin/stryker.js'), 'run'];
  const theirs = await measure(stryker, root, () => fs.readFileSync(join(root, 'reports/mutation/mutation.json')));
  row(`${subject.name} ${subject.version}`, ours, theirs);
  runs.push([ours, theirs]);
  if (!values.keep) fs.rmSync(root, { recursive: true });
}
const total = (side) =>
  Object.fromEntries(
    Object.keys(runs[0][side]).map((key) => [key, runs.reduce((sum, run) => sum + run[side][key], 0)]),
  );
row('**All**', total(0), total(1));
console.log(`Stryker ran with ${values.runner}. Load average: ${loadavg()[1].toFixed(1)}.`);
