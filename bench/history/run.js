// Saves a probe at one published version of a package and checks it at the next. Plain Node tells whether the probed
// behaviour changed, so a failure without a change is a false alarm, and a pass despite one is a silent pass.
//   node bench/history/run.js [package ...]
import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { JINSTA } from '../workload.js';
import { PACKAGES } from './packages.js';

const HOME = join(tmpdir(), 'jinsta-versions');
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PACKAGES);

/** A folder with the package as `lib`, beside its dependencies. */
function installed(name, version) {
  const home = join(HOME, `${name}-${version}`);
  if (!fs.existsSync(join(home, 'node_modules', name)))
    execFileSync('npm', ['install', '--prefix', home, '--ignore-scripts', `${name}@${version}`], { stdio: 'ignore' });
  return home;
}

function place(root, name, version) {
  const home = installed(name, version);
  for (const folder of ['lib', 'node_modules']) fs.rmSync(join(root, folder), { recursive: true, force: true });
  fs.cpSync(join(home, 'node_modules', name), join(root, 'lib'), { recursive: true });
  for (const copy of PACKAGES[name].drop ?? []) fs.rmSync(join(root, 'lib', copy), { recursive: true, force: true });
  fs.symlinkSync(join(home, 'node_modules'), join(root, 'node_modules'));
}

function inNode(root, { entry, setUp = '', uses }) {
  const script = `const lib = require('./lib/${entry}'); ${setUp} console.log(JSON.stringify([${uses}]));`;
  return execFileSync(process.execPath, ['-e', script], { cwd: root, encoding: 'utf8', env: { TZ: 'UTC' } });
}

function step(name, from, to) {
  const { entry, setUp = '', uses } = PACKAGES[name];
  const root = fs.mkdtempSync(join(tmpdir(), 'jinsta-step-'));
  const jinsta = (command) => spawnSync(JINSTA[0], [JINSTA[1], command], { cwd: root, encoding: 'utf8' });
  fs.writeFileSync(join(root, 'package.json'), '{}');
  place(root, name, from);
  const before = inNode(root, PACKAGES[name]);
  const probe = `const lib = require('./lib/${entry}');\nfunction $save() {\n${setUp}\n${uses.join(';\n')};\n}\n`;
  fs.writeFileSync(join(root, 'probe.js'), probe);
  const saving = jinsta('run');
  if (saving.status !== 0) throw new Error(`${name} ${from} was not saved:\n${saving.stdout}${saving.stderr}`);
  const KiB = Math.round(fs.statSync(join(root, 'calls.jin')).size / 1024);
  fs.rmSync(join(root, 'probe.js'));
  place(root, name, to);
  const [changed, check] = [inNode(root, PACKAGES[name]) !== before, jinsta('check')];
  const failed = check.status !== 0;
  if (failed !== changed)
    console.error(`${name} ${from} to ${to}:\n${check.stdout.replace(/^[=~-].*\n/gm, '').slice(0, 1500)}`);
  fs.rmSync(root, { recursive: true });
  return { changed, failed, KiB };
}

const rows = {};
for (const name of names) {
  const versions = PACKAGES[name].versions.split(' ');
  const steps = versions.slice(1).map((to, i) => step(name, versions[i], to));
  const count = (test) => steps.filter(test).length;
  rows[name] = {
    unchanged: count(({ changed }) => !changed),
    'false alarms': count(({ changed, failed }) => failed && !changed),
    changed: count(({ changed }) => changed),
    'silent passes': count(({ changed, failed }) => changed && !failed),
    'largest KiB': Math.max(...steps.map(({ KiB }) => KiB)),
  };
}
console.table(rows);
process.exitCode = Object.values(rows).some((row) => row['silent passes'] > 0) ? 1 : 0;
