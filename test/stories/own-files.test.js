import assert from 'node:assert/strict';
import { test } from 'node:test';
import { $save, Project } from '../support/project.js';

const CODE = `const fs = require('node:fs');
const page = (name) => fs.readFileSync('views/hello.html', 'utf8').replace('%name%', name);
const views = () => fs.readdirSync('views');
const local = () => fs.readFileSync('local/rate.txt', 'utf8');
`;

function saved(t, calls) {
  const project = new Project(t, { 'views/hello.html': '<h1>Hello %name%</h1>' });
  project.save('a.js', CODE, calls, '--allow read');
  return project;
}

test('a template is code: breaking it fails, and moving it passes', (t) => {
  const project = saved(t, "page('Ann');");
  project.checkWith('views/hello.html', '%name%', '%nmae%', 1);
  project.write({ 'pages/hi.html': project.read('views/hello.html') });
  project.remove('views');
  project.checkWith('a.js', 'views/hello', 'pages/hi', 0);
});

test('a saved answer stands in for an absent file only if git never tracked it', (t) => {
  const project = saved(t, "page('Ann');");
  const template = project.read('views/hello.html');
  project.remove('views');
  project.git('init -q', 'add -A', 'commit -qm one');
  project.check();
  project.write({ 'views/hello.html': template });
  project.git('add -A', 'commit -qm two', 'rm -q views/hello.html', 'commit -qm three');
  project.check(1);
});

test('a deletion fails in a shallow clone too', (t) => {
  const project = saved(t, "page('Ann');");
  project.git('init -q', 'add -A', 'commit -qm one', 'rm -q views/hello.html', 'commit -qm two');
  project.git(`clone -q --depth 1 file://${project.root} ../shallow`);
  assert.deepEqual(project.report('check', 1, { cwd: '../shallow' }).names('regressed'), ['page']);
});

test('what git ignores is answered from the case, in a listing too', (t) => {
  const project = new Project(t, {
    '.gitignore': 'local/\n*.tmp\n',
    'local/rate.txt': '3',
    'views/a.html': '',
    'views/old.tmp': '',
  });
  project.save('a.js', CODE, "local(); views(); fs.readdirSync('.');", '--allow read --allow-secrets');
  project.write({ 'local/rate.txt': '4', 'views/new.tmp': '' });
  project.remove('views/old.tmp');
  project.check();
  project.write({ 'views/b.html': '' });
  assert.deepEqual(project.check(1).names('regressed'), ['views']);
});

test('a case that was saved without reads is given none', (t) => {
  const project = new Project(t, { 'rate.txt': '3' });
  project.save('a.js', 'let n = 0; const next = () => ++n;', 'next(); next();');
  const report = project.checkWith('a.js', '++n', "require('fs').readFileSync('rate.txt')", 'problem');
  assert.match(report.message, /readFileSync is blocked/);
});

test('--changed follows a template', (t) => {
  const project = saved(t, "page('Ann');");
  project.git('init -q', 'add -A', 'commit -qm one');
  project.write({ 'other.js': '' });
  assert.equal(project.report('check --changed HEAD').calls.length, 0);
  project.replace('views/hello.html', 'Hello', 'Bye');
  assert.deepEqual(project.report('check --changed HEAD', 1).names('regressed'), ['page']);
});

test('the watcher follows a template, and a folder that is listed', async (t) => {
  const project = saved(t, "page('Ann'); views();");
  const watcher = await project.watch();
  project.replace('views/hello.html', 'Hello', 'Bye');
  await watcher.next((report) => report.names('regressed').join() === 'page');
  project.write({ 'views/new.html': '' });
  await watcher.next((report) => report.names('regressed').includes('views'));
});

test('a kept $save fails on a changed template until that is accepted', (t) => {
  const project = saved(t, "page('Ann');");
  project.write({ 'a.js': CODE + $save("page('Ann');") });
  project.replace('views/hello.html', 'Hello', 'Bye');
  project.check(1);
  project.jinsta('accept');
  project.check();
});
