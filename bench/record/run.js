// Records each package's own test suite, deletes the suite, and seeds the faults that the suite would have caught.
//   node bench/record/run.js [--faults 60] [--seed 1] [package ...]
import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { faultsIn, shuffled, withFault } from '../differential/faults.js';
import { JINSTA, median } from '../workload.js';
import { PACKAGES, TEST_TOOLS } from './packages.js';

const options = {
  faults: { type: 'string', default: '60' },
  seed: { type: 'string', default: '1' },
  keep: { type: 'boolean' },
};
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const chosen = PACKAGES.filter(({ name }) => positionals.length === 0 || positionals.includes(name));
const HOME = join(tmpdir(), 'jinsta-suites');
const [LEAST_CAUGHT, MOST_KIB] = [0.9, 256];

function install() {
  if (PACKAGES.every(({ name }) => fs.existsSync(join(HOME, 'node_modules', name)))) return;
  const specs = PACKAGES.flatMap(({ name, version, needs = [] }) => [`${name}@${version}`, ...needs]);
  execFileSync('npm', ['install', '--prefix', HOME, '--ignore-scripts', ...TEST_TOOLS, ...specs], { stdio: 'ignore' });
}

function copyOf({ name }) {
  const root = fs.mkdtempSync(join(tmpdir(), `jinsta-${name}-`));
  fs.cpSync(join(HOME, 'node_modules', name), root, {
    recursive: true,
    filter: (path) => !path.endsWith(`${name}/node_modules`),
  });
  fs.symlinkSync(join(HOME, 'node_modules'), join(root, 'node_modules'));
  return root;
}

function run([program, ...args], cwd, timeout = 120_000) {
  const start = performance.now();
  const env = { PATH: process.env.PATH, JINSTA_CACHE_DIR: join(HOME, 'cache') };
  const { status, stdout } = spawnSync(program, args, { cwd, env, timeout, encoding: 'utf8', maxBuffer: 2 ** 30 });
  return { status, stdout, ms: Math.round(performance.now() - start) };
}

/** The command's own time while it is recorded, without the verifying that follows it. */
function slowdownOf(command, root) {
  const timer = `const t = performance.now(); require('child_process').spawnSync(process.argv[1], process.argv.slice(2)); console.log(performance.now() - t)`;
  const timed = ['node', '-e', timer, ...command];
  const times = (words) => median([1, 2, 3].map(() => Number(run(words, root).stdout)));
  // A name narrows only what is verified afterwards.
  return (times([...JINSTA, 'record', '--dry-run', '--name', 'no such name', '--', ...timed]) / times(timed)).toFixed(
    1,
  );
}

function seedFaults({ sources, command }, withSuite, recorded) {
  const tally = { faults: 0, caught: 0 };
  const textOf = (file) => fs.readFileSync(join(withSuite, file), 'utf8');
  for (const fault of shuffled(
    sources.flatMap((file) => faultsIn(file, textOf(file))),
    Number(values.seed),
  )) {
    if (tally.faults >= Number(values.faults)) break;
    const source = textOf(fault.file);
    const write = (text) => [withSuite, recorded].map((root) => fs.writeFileSync(join(root, fault.file), text));
    write(withFault(source, fault));
    if (run(command, withSuite, 10_000).status !== 0) {
      tally.faults++;
      if (run([...JINSTA, 'check'], recorded).status === 1) tally.caught++;
      else
        console.error(
          `missed: ${fault.file}:${source.slice(0, fault.at).split('\n').length}, ${fault.from} to ${fault.to.trim()}`,
        );
    }
    write(source);
  }
  return tally;
}

function examine(subject) {
  const { name, command } = subject;
  const [withSuite, recorded] = [copyOf(subject), copyOf(subject)];
  if (run(command, withSuite).status !== 0) throw new Error(`The suite of ${name} fails by itself, in ${withSuite}`);
  const slowdown = slowdownOf(command, recorded);
  const recording = run([...JINSTA, 'record', '--reporter', 'json', '--', ...command], recorded);
  const { seen, saved } = JSON.parse(recording.stdout);
  for (const suite of ['test', 'tests', 'test.js']) fs.rmSync(join(recorded, suite), { recursive: true, force: true });
  const check = run([...JINSTA, 'check', '--strict'], recorded);
  const row = {
    seen,
    saved,
    KiB: Math.ceil(fs.statSync(join(recorded, 'calls.jin')).size / 1024),
    green: recording.status === 0 && check.status === 0,
    slowdown,
    'record ms': recording.ms,
    'check ms': check.ms,
    ...seedFaults(subject, withSuite, recorded),
  };
  console.error(`${name}: ${JSON.stringify(row)}`);
  if (values.keep) console.error(`kept ${recorded}`);
  for (const root of values.keep ? [withSuite] : [withSuite, recorded]) fs.rmSync(root, { recursive: true });
  return row;
}

install();
const rows = Object.fromEntries(chosen.map((subject) => [`${subject.name} ${subject.version}`, examine(subject)]));
console.table(rows);
const isSound = ({ green, KiB }) => green && KiB <= MOST_KIB;
const total = (key) => Object.values(rows).reduce((sum, row) => sum + row[key], 0);
process.exitCode = Object.values(rows).every(isSound) && total('caught') >= LEAST_CAUGHT * total('faults') ? 0 : 1;
