// Sets jinsta against plain Node on published libraries, which it installs under the temp folder.
//   node bench/differential/run.js [--faults 10] [--seed 1] [library ...]
import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { buildSync } from 'esbuild';
import { faultsIn, shuffled, withFault } from './faults.js';
import { LIBRARIES } from './libraries.js';

const options = {
  faults: { type: 'string', default: '10' },
  seed: { type: 'string', default: '1' },
  keep: { type: 'boolean' },
};
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const chosen = LIBRARIES.filter(({ name }) => positionals.length === 0 || positionals.includes(name));
const BIN = fileURLToPath(new URL('../../bin/jinsta.js', import.meta.url));
const HOME = join(tmpdir(), 'jinsta-libraries');
const TRIES_PER_FAULT = 25;

function install() {
  const lacking = chosen.filter(({ name }) => !fs.existsSync(join(HOME, 'node_modules', name)));
  if (lacking.length === 0) return;
  fs.mkdirSync(HOME, { recursive: true });
  const packages = lacking.map(({ name, version }) => `${name}@${version}`);
  execFileSync('npm', ['install', '--prefix', HOME, '--ignore-scripts', ...packages], { stdio: 'ignore' });
}

function createProject({ name, folder, type }) {
  const root = fs.mkdtempSync(join(tmpdir(), `jinsta-${name}-`));
  const from = join(HOME, 'node_modules', name, folder);
  const filter = (path) => !/(tsconfig.*\.json|\.map|\.d\.[cm]?ts|[\\/](tests|benchmarks))$/.test(path);
  fs.cpSync(from, join(root, 'lib', fs.statSync(from).isFile() ? basename(from) : ''), { recursive: true, filter });
  fs.writeFileSync(join(root, 'package.json'), JSON.stringify({ type }));
  return root;
}

function probeOf({ imports, uses }) {
  const body = uses.map(
    (use) => `try { console.log(JSON.stringify([${use}])); } catch (e) { console.log(e.name, e.message); }`,
  );
  return `${imports}\nasync function $save() {\n${body.join('\n')}\n}\n`;
}

/** What the probe prints in plain Node. TypeScript goes through esbuild first. */
function inNode(root, probe) {
  const entry = join(root, 'plain.mjs');
  const bundling = {
    entryPoints: [entry],
    outfile: entry,
    allowOverwrite: true,
    bundle: true,
    format: 'esm',
    platform: 'node',
    keepNames: true,
    logLevel: 'silent',
  };
  fs.writeFileSync(entry, `${probe}await $save();`);
  try {
    if (probe.includes(".ts'")) buildSync(bundling);
    return execFileSync(process.execPath, [entry], {
      env: { TZ: 'UTC' },
      encoding: 'utf8',
      timeout: 5000,
      stdio: 'pipe',
    }).trimEnd();
  } catch {
    return undefined;
  } finally {
    fs.rmSync(entry);
  }
}

function jinsta(root, command) {
  const start = performance.now();
  const env = { JINSTA_CACHE_DIR: join(HOME, 'cache') };
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, command, '--reporter', 'json'], {
    cwd: root,
    env,
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  if (status === 2) throw new Error(stderr);
  return { status, ms: Math.round(performance.now() - start), ...JSON.parse(stdout) };
}

/** Faults in the files that the probe reaches, three in four of them near a function that it reaches. */
function candidates(root) {
  const [near, far] = [[], []];
  for (const { file, functions } of jinsta(root, 'coverage').files.filter((each) =>
    each.functions.some(({ reached }) => reached),
  )) {
    const source = fs.readFileSync(join(root, file), 'utf8');
    for (const fault of faultsIn(file, source)) {
      const line = source.slice(0, fault.at).split('\n').length;
      (functions.findLast((each) => each.line <= line)?.reached ? near : far).push({ ...fault, line });
    }
  }
  const [first, second] = [near, far].map((faults) => shuffled(faults, Number(values.seed)));
  return first.flatMap((fault, i) => (i % 3 === 2 && second.length > 0 ? [fault, second.pop()] : [fault]));
}

/** Counts only the faults with which Node still runs to the end, and prints something else. */
function seedFaults(root, probe, expected) {
  const tally = { faults: 0, flagged: 0 };
  for (const fault of candidates(root).slice(0, values.faults * TRIES_PER_FAULT)) {
    if (tally.faults >= Number(values.faults)) break;
    const path = join(root, fault.file);
    const source = fs.readFileSync(path, 'utf8');
    fs.writeFileSync(path, withFault(source, fault));
    if (![expected, undefined].includes(inNode(root, probe))) {
      tally.faults++;
      if (jinsta(root, 'check').status === 1) tally.flagged++;
      else console.error(`missed: ${fault.file}:${fault.line}, ${fault.from} to ${fault.to.trim()}`);
    }
    fs.writeFileSync(path, source);
  }
  return tally;
}

function examine(library) {
  const [root, probe] = [createProject(library), probeOf(library)];
  const expected = inNode(root, probe);
  fs.writeFileSync(join(root, 'probe.mjs'), probe);
  const saved = jinsta(root, 'run');
  const printed = saved.output.map(({ text }) => text).join('\n');
  if (printed !== expected) console.error(`${library.name} in Node:\n${expected}\nin jinsta:\n${printed}`);
  for (const { file, line, message } of saved.problems) console.error(`${library.name}: ${file}:${line}: ${message}`);
  fs.rmSync(join(root, 'probe.mjs'));
  const checked = jinsta(root, 'check');
  const row = {
    equal: printed === expected,
    green: saved.status === 0 && checked.status === 0 && checked.calls.every(({ status }) => status === 'same'),
    calls: checked.calls.length,
    KiB: Math.round((fs.statSync(join(root, 'calls.jin'), { throwIfNoEntry: false })?.size ?? 0) / 1024),
    'save ms': saved.ms,
    'check ms': checked.ms,
    ...seedFaults(root, probe, expected),
  };
  if (values.keep) console.error(`kept ${root}`);
  else fs.rmSync(root, { recursive: true });
  return row;
}

install();
const rows = Object.fromEntries(chosen.map((library) => [`${library.name} ${library.version}`, examine(library)]));
console.table(rows);
process.exitCode = Object.values(rows).every(
  ({ equal, green, faults, flagged }) => equal && green && flagged === faults,
)
  ? 0
  : 1;
