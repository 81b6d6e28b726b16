// Measures `jinsta diff` on published versions.
//   node bench/diff.js [--show] [package ...]
// The older version is committed to a new repository, and the newer one takes its place in the work tree, without its tests.
// A step with a `witness` changes behaviour: that expression is first run on both versions in plain Node, with `m` for the
// module, and must give two results. A step without one was read, and no input that its types allow is known on which it differs.
// The time is that of the whole command, with an empty cache.
import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { JINSTA } from './workload.js';

const STEPS = [
  ['camelcase', '5.3.1', '6.0.0', "m('розовый_пушистый')"],
  ['escape-string-regexp', '2.0.0', '3.0.0', "m('a-b')"],
  ['escape-string-regexp', '4.0.0', '5.0.0', null],
  ['indent-string', '3.2.0', '4.0.0', "m('a', 2, '-')"],
  ['indent-string', '4.0.0', '5.0.0', "m('a', -1)"],
  ['ini', '1.3.5', '1.3.6', "(m.parse('[__proto__]\\nx=1'), ({}).x)"],
  ['is-number', '6.0.0', '7.0.0', null],
  ['pretty-bytes', '5.3.0', '5.4.1', 'm(2048, { binary: true })'],
  ['quick-lru', '4.0.1', '5.0.0', "new m({ maxSize: 2 }).set('a', 1).set('b', 2).set('c', 3).size"],
  ['slash', '3.0.0', '4.0.0', null],
  ['slash', '4.0.0', '5.0.0', "m('é\\\\a')"],
  ['strip-json-comments', '3.0.1', '3.1.0', null],
  ['strip-json-comments', '3.1.1', '4.0.0', null],
  ['vary', '1.1.1', '1.1.2', "m.append('', '\\ta')"],
  ['encodeurl', '1.0.2', '2.0.0', "m('a|b')"],
  ['array-union', '2.1.0', '3.0.1', null],
];

const HOME = join(tmpdir(), 'jinsta-compared');
const { values, positionals } = parseArgs({ options: { show: { type: 'boolean' } }, allowPositionals: true });
const steps = STEPS.filter(([name]) => positionals.length === 0 || positionals.includes(name));
const aliasOf = (name, version) => `${name}-${version.replaceAll('.', '-')}`;
const folderOf = (name, version) => join(HOME, 'node_modules', aliasOf(name, version));

function install() {
  const versions = steps.flatMap(([name, from, to]) => [from, to].map((version) => [name, version]));
  const missing = versions.filter((each) => !fs.existsSync(folderOf(...each)));
  const aliases = new Set(missing.map(([name, version]) => `${aliasOf(name, version)}@npm:${name}@${version}`));
  if (aliases.size > 0) execFileSync('npm', ['install', '--prefix', HOME, '--ignore-scripts', ...aliases]);
}

function resultOf(witness, name, version) {
  const code = `const m = (await import('${aliasOf(name, version)}')).default;
    try { console.log(${witness}); } catch (error) { console.log('throws', error?.message); }`;
  return execFileSync(process.execPath, ['--input-type=module', '-e', code], { cwd: HOME, encoding: 'utf8' });
}

function place(root, from) {
  for (const name of fs.readdirSync(root)) if (name !== '.git') fs.rmSync(join(root, name), { recursive: true });
  fs.cpSync(from, root, { recursive: true, filter: (path) => !/\/tests?(\.js)?$/.test(path.slice(from.length)) });
}

function measure([name, from, to, witness]) {
  if (witness && resultOf(witness, name, from) === resultOf(witness, name, to))
    throw new Error(`${witness} gives one result in ${name} ${from} and ${to}.`);
  const folder = fs.mkdtempSync(join(tmpdir(), 'jinsta-step-'));
  const cwd = join(folder, 'repository');
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@example.com', ...args], { cwd });
  fs.mkdirSync(cwd);
  place(cwd, folderOf(name, from));
  for (const command of ['init -q', 'add .', 'commit -qm old']) git(...command.split(' '));
  place(cwd, folderOf(name, to));
  const [env, start] = [{ PATH: process.env.PATH, JINSTA_CACHE_DIR: join(folder, 'cache') }, performance.now()];
  const { status, stdout, stderr } = spawnSync(process.execPath, [JINSTA[1], 'diff'], { cwd, env, encoding: 'utf8' });
  const seconds = (performance.now() - start) / 1000;
  fs.rmSync(folder, { recursive: true, maxRetries: 3 });
  const verdict = (witness ? ['missed', 'found'] : ['quiet', 'false alarm'])[status] ?? 'could not run';
  console.log(`${name} ${from} to ${to}: ${verdict}, ${seconds.toFixed(1)} s`);
  if (values.show) console.log(stdout + stderr);
  return { verdict, seconds, differs: !!witness };
}

install();
const rows = steps.map(measure);
const [changed, harmless] = [true, false].map((differs) => rows.filter((row) => row.differs === differs));
const found = changed.filter(({ verdict }) => verdict === 'found').length;
const alarms = harmless.filter(({ verdict }) => verdict !== 'quiet').length;
const median = rows.map(({ seconds }) => seconds).sort((a, b) => a - b)[rows.length >> 1];
console.log(
  `found ${found} of ${changed.length} changes, ${alarms} alarms in ${harmless.length} harmless steps, median ${median.toFixed(1)} s`,
);
