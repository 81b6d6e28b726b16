// git, the file system, and files as people have them.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { test } from 'node:test';
import { $save, $test, Project } from '../support/project.js';

const COMMIT = ['init -q', 'add -A', 'commit -qm a'];
const F = 'export const f = (x) => x + 1;\n';
const FIELD = 'class A { x?: number }\nexport const f = () => Object.keys(new A());\n';
const target = (name) => JSON.stringify({ compilerOptions: { target: name } });
const relink = (project, to) => {
  fs.rmSync(project.path('app/lib'), { force: true });
  fs.symlinkSync(to, project.path('app/lib'));
};
const USES_LIB = "import { k } from './lib/k.js';\nexport const f = () => k;\n";

const CHANGES = {
  'a package beside the project': {
    code: "import { k } from '../lib/index.js';\nexport const f = () => k;\n",
    files: { 'lib/index.js': "module.exports = require('./k.js');", 'lib/k.js': 'exports.k = 1;' },
    change: (project) => project.replace('lib/k.js', '1', '2'),
  },
  'a tsconfig above the project': {
    code: FIELD,
    files: { 'tsconfig.json': target('es2022') },
    change: (project) => project.write({ 'tsconfig.json': target('es2020') }),
  },
  'an extended configuration': {
    code: FIELD,
    files: { 'app/tsconfig.json': '{"extends":"../shared.json"}', 'shared.json': target('es2022') },
    change: (project) => project.write({ 'shared.json': target('es2020') }),
  },
  'a repointed link': {
    code: USES_LIB,
    files: { 'app/one/k.js': 'export const k = 1;', 'app/two/k.js': 'export const k = 2;' },
    prepare: (project) => relink(project, 'one'),
    change: (project) => relink(project, 'two'),
  },
  'generated code that git ignores': {
    code: USES_LIB,
    files: { '.gitignore': 'lib\n', 'app/lib/k.js': 'export const k = 1;' },
    change: (project) => project.replace('app/lib/k.js', '1', '2'),
  },
};
for (const [title, { code, files, prepare, change }] of Object.entries(CHANGES)) {
  test(`--changed and the watcher see ${title}`, async (t) => {
    const project = new Project(t, { ...files, 'app/package.json': '{}', 'app/a.ts': code + $save('f();') });
    prepare?.(project);
    project.jinsta('run', 0, { cwd: 'app' });
    project.write({ 'app/a.ts': code });
    project.git(...COMMIT);
    const watcher = project.start('watch --reporter json', {}, undefined, { cwd: project.path('app') });
    assert.ok((await watcher.next()).ok);
    change(project);
    await watcher.next((report) => report.of('regressed').length > 0);
    project.jinsta('check --changed', 1, { cwd: 'app' });
  });
}

test('the watcher sees a finished install, and --changed sees a patch to a package', async (t) => {
  const project = new Project(t, {
    '.gitignore': 'node_modules\n',
    'node_modules/.package-lock.json': '{}',
    'node_modules/dep/index.js': 'exports.k = 1;',
  });
  project.save('a.js', "import { k } from 'dep';\nexport const f = () => k;\n", 'f();');
  project.git(...COMMIT);
  const watcher = project.start('watch --reporter json');
  assert.ok((await watcher.next()).ok);
  project.write({ 'node_modules/dep/index.js': 'exports.k = 2;', 'node_modules/.package-lock.json': '{ }' });
  await watcher.next((report) => report.of('regressed').length > 0);
  project.write({ 'patches/dep.patch': '-1\n+2\n' });
  project.jinsta('check --changed', 1);
});

test('--changed runs everything before the first commit', (t) => {
  const project = new Project(t);
  project.save('a.js', F, 'f(1);');
  project.git('init -q', 'add -A');
  assert.equal(project.report('check --changed').calls.length, 1);
});

test("the ignore rules are git's", (t) => {
  const probed = ['src/[id]/lib/back.js', 'lib/out.js', 'local.js', 'forced.js', 'src/[id]/deep/x.gen.js', 'x.gen.js'];
  const project = new Project(t, {
    ...Object.fromEntries(probed.map((file) => [file, F + $test('f(1);')])),
    '.gitignore': 'lib/\nforced.js\n',
    'src/[id]/.gitignore': '!lib/\n*.gen.js\n',
    'src/.gitignore/README': '',
  });
  project.git('init -q', 'add -f forced.js');
  project.write({ '.git/info/exclude': 'local.js\n' });
  const files = project.report('run').calls.map(({ file }) => file);
  assert.deepEqual(files.sort(), ['forced.js', 'src/[id]/lib/back.js', 'x.gen.js']);
});

test('a probe in an ignored file is named when there is nothing else', (t) => {
  const project = new Project(t, { '.gitignore': 'out\n', 'out/a.js': F + $test('f(1);') });
  assert.match(project.jinsta('run'), /out\/a\.js has a probe, but is skipped/);
});

test('settings may have comments, a trailing comma, a space in the time, and a zone in any case', (t) => {
  const project = new Project(t, {
    'jinsta.json': '{\n// why\n"now": "2024-03-05 10:00:00Z", /* and */ "timezone": "asia/tokyo",\n}',
    'a.js': `const f = () => new Date().getHours();${$test('f();')}`,
  });
  assert.deepEqual(project.report('run').results(), ['19']);
});

test('settings in a legacy code page are refused', (t) => {
  const project = new Project(t, { 'jinsta.json': Buffer.from('{\n"env": {"CITY": "Köln"}}', 'latin1') });
  assert.match(project.jinsta('run', 2), /jinsta\.json:2: .*UTF-8/);
});

test('a pipe among the files and a cache that cannot be made hang nothing', {
  skip: process.platform !== 'linux',
}, (t) => {
  const project = new Project(t);
  project.save('a.js', F, 'f(1);');
  project.jinsta('check', 0, { env: { JINSTA_CACHE_DIR: '/proc/jinsta/cache' } });
  project.remove('a.js');
  spawnSync('mkfifo', [project.path('a.js')]);
  assert.match(project.report('check', 1).message, /no regular file/);
});

test('a write keeps a link, and the owner', (t) => {
  const project = new Project(t, { 'store/keep': '' });
  fs.symlinkSync('store/calls', project.path('calls.jin'));
  project.save('a.js', F, 'f(1);');
  const owner = process.getuid() === 0 ? 1000 : process.getuid();
  fs.chownSync(project.path('store/calls'), owner, process.getgid());
  project.save('a.js', F, 'f(2);');
  assert.ok(fs.lstatSync(project.path('calls.jin')).isSymbolicLink());
  assert.deepEqual([fs.statSync(project.path('store/calls')).uid, project.records().length], [owner, 2]);
});

test('no two JUnit test cases share a name', (t) => {
  const project = new Project(t);
  project.save('a.js', 'let n = 0;\nconst next = () => ++n;\n', 'next(); next();');
  const names = project.jinsta('check --reporter junit').match(/<testcase [^>]* name="[^"]*"/g);
  assert.equal(new Set(names).size, 2);
});

test('a secret from outside keeps every call of its probe out of calls.jin', (t) => {
  const code =
    "import fs from 'node:fs';\nconst size = (text) => text.length;\nconst env = (name) => size(process.env[name]);\nconst read = () => size(fs.readFileSync('local.txt', 'utf8'));";
  const project = new Project(t, { '.gitignore': 'local.txt', 'local.txt': 'made up' });
  const env = { DB_PASSWORD: 'made-up', PORT: '80' };
  for (const call of ["env('DB_PASSWORD');", 'read();']) {
    project.write({ 'a.js': code + $save(call) });
    assert.match(project.report('run --allow env,read', 1, { env }).message, /--allow-secrets/);
    assert.ok(!project.has('calls.jin'));
  }
  project.write({ 'a.js': code + $save("env('PORT');") });
  assert.equal(project.report('run --allow env', 0, { env }).saved, 2);
});

test('an endless loop in a callback that Node calls is stopped', (t) => {
  const code =
    "import qs from 'node:querystring';\nconst f = () => qs.stringify({ a: 1 }, '&', '=', { encodeURIComponent() { for (;;); } });";
  const project = new Project(t, { 'a.js': code + $test('f();') });
  assert.match(project.report('run --timeout 200', 1).message, /timed out/);
});
