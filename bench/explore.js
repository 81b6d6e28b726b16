// Measures `jinsta explore` on published code, without its tests.
//   node bench/explore.js [branches] [alarms] [project] [--keep] [package ...]
// branches: the share that the saved calls reach. alarms: `check` after a version step that changed no behaviour.
// project: time and peak memory on a TypeScript library, and on two copies of it, each with an empty cache. Processor time
// is that of jinsta and its sandboxes, sampled five times a second.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { JINSTA } from './workload.js';

const PACKAGES = {
  'bytes@3.1.2': ['index.js'],
  'ms@2.1.3': ['index.js'],
  'cookie@1.0.2': ['dist/index.js'],
  'content-type@1.0.5': ['index.js'],
  'minimist@1.2.8': ['index.js'],
  'denque@2.1.0': ['index.js'],
  'range-parser@1.2.1': ['index.js'],
  'path-to-regexp@8.2.0': ['dist/index.js'],
  'eventemitter3@5.0.1': ['index.js'],
  'quick-lru@7.0.0': ['index.js'],
  'camelcase@8.0.0': ['index.js'],
  'ini@5.0.0': ['lib/ini.js'],
};
const HARMLESS_STEPS = {
  'balanced-match': ['1.0.1 1.0.2', '1.0.2 2.0.0', '2.0.0 3.0.0'],
  'content-type': ['1.0.1 1.0.2', '1.0.2 1.0.3', '1.0.3 1.0.4', '1.0.4 1.0.5'],
  cookie: ['0.4.1 0.4.2'],
  denque: ['1.5.0 1.5.1'],
  'escape-html': ['1.0.1 1.0.2', '1.0.2 1.0.3'],
  leven: ['2.1.0 3.0.0', '3.1.0 4.0.0'],
  'range-parser': ['1.0.2 1.0.3'],
  tinyqueue: ['2.0.0 2.0.1', '2.0.3 3.0.0'],
};
const PROJECT = 'bson@7.4.0';
const [LEAST_BRANCHES, MOST_ALARMS, MOST_MIB] = [0.85, 1, 1024];
const PARTS = ['branches', 'alarms', 'project'];

const HOME = join(tmpdir(), 'jinsta-explored');
const { values, positionals } = parseArgs({ options: { keep: { type: 'boolean' } }, allowPositionals: true });
const names = positionals.filter((word) => !PARTS.includes(word));
const isChosen = (spec) => names.length === 0 || names.includes(spec.replace(/@[^@]*$/, ''));
const isWanted = (part) => positionals.includes(part) || !positionals.some((word) => PARTS.includes(word));
const aliasOf = (spec) => spec.replace(/\W+/g, '-').replace(/^-/, '');
const env = { PATH: process.env.PATH, JINSTA_CACHE_DIR: join(HOME, 'cache') };

function install(specs) {
  const missing = specs.filter((spec) => !fs.existsSync(join(HOME, 'node_modules', aliasOf(spec))));
  const aliases = missing.map((spec) => `${aliasOf(spec)}@npm:${spec}`);
  if (missing.length > 0) execFileSync('npm', ['install', '--prefix', HOME, '--ignore-scripts', ...aliases]);
}

function copyInto(root, spec) {
  const from = join(HOME, 'node_modules', aliasOf(spec));
  const isSource = (path) => !/\/(tests?|examples?|node_modules)(\.js)?$/.test(path.slice(from.length));
  fs.cpSync(from, root, { recursive: true, filter: isSource });
}

async function inCopyOf(spec, work) {
  const root = fs.mkdtempSync(join(tmpdir(), `jinsta-${aliasOf(spec)}-`));
  copyInto(root, spec);
  fs.symlinkSync(join(HOME, 'node_modules'), join(root, 'node_modules'));
  const result = await work(root);
  if (values.keep) console.log(`  kept in ${root}`);
  else fs.rmSync(root, { recursive: true });
  return result;
}

/** The resident memory and processor time of a process and of those below it, on Linux. */
function usageOf(pid) {
  try {
    const MiB = Number(/VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
    const [user, system] = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11).map(Number);
    const children = fs.readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
    return [{ pid, MiB, seconds: (user + system) / 100 }, ...children.flatMap(usageOf)];
  } catch {
    return [];
  }
}

const sum = (numbers) => Math.round(numbers.reduce((all, each) => all + each, 0));

async function explore(cwd, args) {
  const start = performance.now();
  const command = [JINSTA[1], 'explore', '--reporter', 'json', ...args];
  const child = spawn(process.execPath, command, { cwd, env, stdio: ['ignore', 'pipe', 'inherit'] });
  let MiB = 0;
  const secondsByProcess = new Map();
  const sampling = setInterval(() => {
    const usages = usageOf(child.pid);
    MiB = Math.max(MiB, sum(usages.map((each) => each.MiB)));
    for (const { pid, seconds } of usages) secondsByProcess.set(pid, seconds);
  }, 200);
  const report = JSON.parse(Buffer.concat(await child.stdout.toArray()));
  clearInterval(sampling);
  return {
    ...report,
    MiB,
    processor: sum([...secondsByProcess.values()]),
    seconds: Math.round((performance.now() - start) / 1000),
  };
}

const check = (cwd) => spawnSync(process.execPath, [JINSTA[1], 'check'], { cwd, env, encoding: 'utf8' });
const percent = (share) => `${Math.floor(100 * share)}%`;

async function branches() {
  const [specs, shares] = [Object.keys(PACKAGES).filter(isChosen), []];
  install(specs);
  for (const spec of specs)
    await inCopyOf(spec, async (root) => {
      const { branches, saved, seconds } = await explore(root, PACKAGES[spec]);
      shares.push(check(root).status === 0 ? branches.reached / branches.total : 0);
      console.log(`${spec}: ${percent(shares.at(-1))} of ${branches.total} branches, ${saved} calls, ${seconds} s`);
    });
  const mean = shares.reduce((sum, share) => sum + share, 0) / shares.length;
  console.log(`branches: a mean of ${percent(mean)} in ${shares.length} packages`);
  return mean >= LEAST_BRANCHES;
}

async function alarms() {
  const steps = Object.entries(HARMLESS_STEPS)
    .flatMap(([name, pairs]) => pairs.map((pair) => pair.split(' ').map((version) => `${name}@${version}`)))
    .filter(([from]) => isChosen(from));
  install([...new Set(steps.flat())]);
  let count = 0;
  for (const [from, to] of steps)
    await inCopyOf(from, async (root) => {
      const { saved } = await explore(root, ['index.js']);
      copyInto(root, to);
      const { status, stdout } = check(root);
      count += Number(status !== 0);
      console.log(`${from} to ${to}: ${saved} calls, ${status === 0 ? 'quiet' : `alarm\n${stdout.slice(0, 1200)}`}`);
    });
  console.log(`alarms: ${count} in ${steps.length} harmless steps`);
  return count <= MOST_ALARMS;
}

async function project() {
  install([PROJECT]);
  let peak = 0;
  for (const folders of [['src'], ['src', 'twin']])
    await inCopyOf(PROJECT, async (root) => {
      for (const folder of folders.slice(1)) fs.cpSync(join(root, 'src'), join(root, folder), { recursive: true });
      fs.rmSync(env.JINSTA_CACHE_DIR, { recursive: true, force: true });
      const { functions, branches, seconds, processor, MiB } = await explore(root, folders);
      const reached = `${functions.reached} of ${functions.total} functions, ${percent(branches.reached / branches.total)} of branches`;
      console.log(`${PROJECT}: ${reached}, ${seconds} s, ${MiB} MiB`);
      console.log(
        `  ${processor} s of processor time, ${Math.round((1000 * processor) / functions.total)} ms for each function`,
      );
      peak = Math.max(peak, MiB);
    });
  return peak <= MOST_MIB;
}

for (const part of [branches, alarms, project]) if (isWanted(part.name) && !(await part())) process.exitCode = 1;
