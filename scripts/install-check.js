// Installs jinsta outside the checkout in each way that the README gives, and runs its main job there.
// It needs the npm registry, git and Linux, and takes some minutes: on Node 20 each install compiles isolated-vm.
//   node scripts/install-check.js [tarball] [git] [versions]
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const HOME = fs.mkdtempSync(join(tmpdir(), 'jinsta-install-'));
const OTHER_NODES = [20, 22, 24, 26].filter((major) => major !== Number.parseInt(process.versions.node, 10));
const parts = process.argv.length > 2 ? process.argv.slice(2) : ['tarball', 'git', 'versions'];

const PROBED = `export class Stack { #items = []; async push(item: unknown) { return this.#items.push(item); } }
export const describe = (n: number) => ({ half: n / 2, at: new Date(), luck: Math.random(), url: new URL('http://a.example/' + n) });\n`;

function folder(name, files = { 'package.json': '{"private":true}' }) {
  const path = fs.mkdtempSync(join(HOME, `${name}-`));
  for (const [file, text] of Object.entries(files)) fs.writeFileSync(join(path, file), text);
  return path;
}

const withNode = (node) => ({ ...process.env, PATH: dirname(node) + delimiter + process.env.PATH });
const npm = (cwd, args, node = process.execPath) =>
  execFileSync('npm', args, { cwd, env: withNode(node), encoding: 'utf8', stdio: 'pipe' });
const jinsta = ({ bin, node }, cwd, command) =>
  spawnSync(bin, command.split(' '), { cwd, env: withNode(node), encoding: 'utf8' });

function expect(code, installed, cwd, command) {
  const { status, stdout, stderr } = jinsta(installed, cwd, command);
  assert.equal(status, code, stdout + stderr);
}

function install(spec, { global = false, node = process.execPath, flags = [] } = {}) {
  const home = folder('home');
  npm(home, ['install', ...(global ? ['--global', '--prefix', home] : []), ...flags, spec], node);
  return { node, bin: join(home, global ? 'bin/jinsta' : 'node_modules/.bin/jinsta') };
}

/** Saves, deletes the probe, replays, and sees a regression. Gives the project, mended again. */
function mainJob(title, installed) {
  const project = folder('project', {
    'package.json': '{}',
    'a.ts': `${PROBED}function $save() { describe(3); new Stack().push(1n); }`,
  });
  expect(0, installed, project, 'run');
  fs.writeFileSync(join(project, 'a.ts'), PROBED.replace('/ 2', '/ 4'));
  expect(1, installed, project, 'check');
  fs.writeFileSync(join(project, 'a.ts'), PROBED);
  expect(0, installed, project, 'check');
  console.log(`ok: ${title}: ${installed.bin}`);
  return project;
}

/** Each command loads parts of the package that no other does. */
function everyCommand(installed) {
  const source = 'exports.fee = (n) => (n > 100 ? 0 : 5);\n';
  const project = folder('commands', {
    'package.json': '{}',
    'fee.js': source,
    'clamp.ts': 'export const clamp = (n: number) => (n < 0 ? 0 : n);\n',
    'use.js': "const { fee } = require('./fee.js');\nfee(1);\nfee(200);\n",
  });
  const git = (words) =>
    execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@example.com', ...words.split(' ')], {
      cwd: project,
      stdio: 'ignore',
    });
  for (const words of ['init', 'add .', 'commit -m start']) git(words);
  for (const command of [
    'record -- node use.js',
    'explore clamp.ts',
    'list',
    'coverage',
    'mutate',
    'strip',
    'prune',
    'resolve',
    'diff',
  ])
    expect(0, installed, project, command);
  fs.writeFileSync(join(project, 'fee.js'), source.replace('5', '6'));
  for (const command of ['check', 'diff', 'review']) expect(1, installed, project, command);
  for (const command of ['accept', 'check', 'forget clamp.ts']) expect(0, installed, project, command);
  const { stdout } = spawnSync(installed.bin, ['watch'], {
    cwd: project,
    env: withNode(installed.node),
    encoding: 'utf8',
    timeout: 10_000,
  });
  assert.match(stdout, /Successes\[[1-9]/);
  console.log('ok: every command runs');
}

function nodeBinary(major) {
  const [home, name] = [folder('node'), `node-linux-${process.arch}`];
  npm(home, ['install', `${name}@${major}`]);
  return join(home, 'node_modules', name, 'bin/node');
}

npm(ROOT, ['pack', '--pack-destination', HOME]);
const tarball = join(
  HOME,
  fs.readdirSync(HOME).find((name) => name.endsWith('.tgz')),
);
const specs = { tarball, git: `git+${pathToFileURL(ROOT)}` };

for (const [kind, spec] of Object.entries(specs).filter(([each]) => parts.includes(each))) {
  for (const global of [false, true]) {
    const installed = install(spec, { global });
    mainJob(`${kind}, ${global ? 'global' : 'local'}`, installed);
    if (!global) everyCommand(installed);
  }
}

if (parts.includes('tarball') && process.versions.node.startsWith('20.')) {
  const unbuilt = install(tarball, { flags: ['--ignore-scripts'] });
  const { status, stderr } = jinsta(unbuilt, join(ROOT, 'examples/cart'), 'check');
  assert.deepEqual([status, /npm rebuild isolated-vm/.test(stderr)], [2, true], stderr);
  console.log('ok: without the binary, the message says what to run');
}

if (parts.includes('versions')) {
  const installs = [process.execPath, ...OTHER_NODES.map(nodeBinary)].map((node) => install(tarball, { node }));
  const projects = installs.map((each) =>
    mainJob(`Node ${String(execFileSync(each.node, ['--version'])).trim()}`, each),
  );
  for (const installed of installs.slice(1)) everyCommand(installed);
  const kept = ['examples/cart', 'examples/legacy-server', 'test/fixtures/format-1', 'test/fixtures/format-2'].map(
    (path) => join(ROOT, path),
  );
  for (const installed of installs)
    for (const project of [...projects, ...kept]) expect(0, installed, project, 'check');
  assert.equal(new Set(projects.map((project) => fs.readFileSync(join(project, 'calls.jin'), 'utf8'))).size, 1);
  console.log('ok: every version writes the same calls.jin, and replays those of the others');
}

if (!process.env.KEEP_INSTALLS) fs.rmSync(HOME, { recursive: true });
