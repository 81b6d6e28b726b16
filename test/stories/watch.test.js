import assert from 'node:assert/strict';
import { closeSync, openSync, renameSync, writeSync } from 'node:fs';
import { test } from 'node:test';
import { $save, $test, Project } from '../support/project.js';

const f = (value) => `export const f = () => ${value};\n`;
const gives = (value) => (report) => report.results().includes(String(value));

async function watching(t, files, flags) {
  const project = new Project(t, files);
  project.save('f.js', f(0), 'f();');
  return [project, await project.watch(flags)];
}

for (const flags of ['', '--poll']) {
  test(`every way of saving gets a verdict ${flags}`, async (t) => {
    const [project, watcher] = await watching(t, {}, flags);
    project.write({ 'f.js~': f(1) });
    renameSync(project.path('f.js~'), project.path('f.js'));
    await watcher.next(gives(1));
    const fd = openSync(project.path('f.js'), 'w');
    writeSync(fd, f(22));
    closeSync(fd);
    await watcher.next(gives(22));
    for (let i = 100; i <= 300; i++) project.write({ 'f.js': f(i) });
    await watcher.next(gives(300));
    project.write({ 'f.js': '' });
    await watcher.next((report) => report.of('missing').length === 1);
  });
}

test('a change that touches no call and no probe prints nothing', async (t) => {
  const [project, watcher] = await watching(t);
  project.write({
    'other.js': 'const g = () => (',
    'notes.md': '',
    'data.json': '1',
    'node_modules/p/a.js': $test(''),
  });
  project.write({ 'f.js': f(1) });
  await watcher.next(gives(1));
  assert.equal(watcher.reports.length, 2);
});

test('folders come and go, and calls follow', async (t) => {
  const [project, watcher] = await watching(t);
  project.remove('f.js');
  await watcher.next((report) => report.of('missing').length === 1);
  project.write({ 'a/b/g.js': f(0) });
  await watcher.next((report) => report.of('same')[0]?.file === 'a/b/g.js');
  renameSync(project.path('a'), project.path('c'));
  await watcher.next((report) => report.of('same')[0]?.file === 'c/b/g.js');
  project.write({ 'c/b/g.js': f(1) });
  await watcher.next(gives(1));
  project.remove('c');
  await watcher.next((report) => report.of('missing').length === 1);
});

test('a branch switch of many files ends in the right verdict', async (t) => {
  const many = (n) =>
    Object.fromEntries(Array.from({ length: 1500 }, (_, i) => [`src/${i % 30}/m${i}.js`, `export default ${n};`]));
  const project = new Project(t, many(0));
  project.save(
    'top.js',
    "import a from './src/0/m0.js';\nimport b from './src/29/m1499.js';\nconst top = () => a + b;",
    'top();',
  );
  const watcher = await project.watch();
  project.write(many(4));
  await watcher.next(gives(8));
});

test('an import that appears later, a tsconfig, and an ignored file that is imported', async (t) => {
  const project = new Project(t, {
    '.gitignore': 'generated\n',
    'generated/n.js': 'export default 3;',
    'a.ts': `import n from '@/n';\nconst f = () => n;${$test('f();')}`,
  });
  const paths = (folder) => ({
    'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { '@/*': [`./${folder}/*`] } } }),
  });
  project.write(paths('lib'));
  const watcher = await project.watch();
  assert.match(watcher.first.message, /Cannot find module '@\/n'/);
  project.write({ 'lib/n.ts': 'export default 2;' });
  await watcher.next(gives(2));
  project.write(paths('generated'));
  await watcher.next(gives(3));
  project.write({ 'generated/n.js': 'export default 4;' });
  await watcher.next(gives(4));
});

test('a call that was just saved hears of changes to what it imports', async (t) => {
  const project = new Project(t, {
    'n.js': 'export default 1;',
    'lib.js': "import n from './n.js';\nexport const f = () => n;",
  });
  const watcher = await project.watch();
  project.write({ 'try.js': `import { f } from './lib.js';${$save('f();')}` });
  await watcher.next(({ saved }) => saved === 1);
  project.remove('try.js');
  project.write({ 'n.js': 'export default 2;' });
  await watcher.next((report) => report.of('regressed').length === 1);
});

test('.gitignore and jinsta.json take effect at once', async (t) => {
  const [project, watcher] = await watching(t, {
    '.gitignore': 'hidden\n',
    'hidden/a.js': `const year = () => new Date().getFullYear();${$test('year();')}`,
  });
  project.write({ '.gitignore': '# nothing\n' });
  await watcher.next(gives(2020));
  project.write({ 'jinsta.json': '{"nwo":1}' });
  await watcher.next(({ problems }) => problems[0]?.file === 'jinsta.json');
  project.write({ 'jinsta.json': '{"now":"1999-01-01"}' });
  await watcher.next(gives(1999));
  project.replace('hidden/a.js', 'getFullYear()', 'getFullYear() + 1');
  await watcher.next(gives(2000));
});

test('while calls.jin is damaged nothing is written, and the watcher goes on', async (t) => {
  const [project, watcher] = await watching(t);
  const whole = project.read('calls.jin');
  project.write({ 'calls.jin': `${whole}{"cut` });
  await watcher.next(({ problems }) => problems[0]?.line === 3);
  project.write({ 'g.js': `const g = () => 5;${$save('g();')}` });
  await watcher.next(({ trigger }) => trigger.includes('g.js'));
  assert.equal(project.read('calls.jin'), `${whole}{"cut`);
  project.write({ 'calls.jin': whole });
  await watcher.next(({ saved }) => saved === 1);
  assert.equal(project.records().length, 2);
});

test('a newer change cancels a run that hangs', async (t) => {
  const [project, watcher] = await watching(t, {}, '--timeout 600000');
  project.write({ 'f.js': f('{ for (;;); }') });
  for (const value of [1, 2]) {
    await new Promise((resolve) => setTimeout(resolve, 200));
    project.write({ 'f.js': f(value) });
    await watcher.next(gives(value));
  }
  assert.ok(watcher.reports.every(({ problems }) => problems.length === 0));
});

test('running out of watch handles names the remedy', async () => {
  const { watchFailure } = await import('../../src/watch/file-events.ts');
  assert.match(watchFailure(Object.assign(new Error(), { code: 'ENOSPC' })), /--poll.*max_user_watches/);
});

test('a new file that an import now means is seen by the watcher, and its removal by --changed', async (t) => {
  const project = new Project(t, { 'n/index.js': 'module.exports = 1;' });
  project.save('a.js', "const n = require('./n');\nconst f = () => n;", 'f();');
  const watcher = await project.watch();
  project.write({ 'n.js': 'module.exports = 2;' });
  await watcher.next(gives(2));
  project.jinsta('accept');
  project.git('init -q', 'add .', 'commit -qm base', 'rm -q n.js');
  assert.deepEqual(project.report('check --changed', 1).results(), ['1']);
});
