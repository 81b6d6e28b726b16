import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually, Project } from '../support/project.js';

test('coverage counts a test only where it is named', (t) => {
  const project = new Project(t, { 'src/a.test.js': 'function check() {}', 'test/help.js': 'function help() {}' });
  project.save('src/a.js', 'const half = (n) => n / 2;', 'half(4);');
  const counted = (command) => JSON.parse(project.jinsta(`${command} --reporter json`)).files.map(({ file }) => file);
  assert.deepEqual(['coverage', 'coverage src', 'coverage test', 'coverage src/a.test.js'].map(counted), [
    ['src/a.js'],
    ['src/a.js'],
    ['test/help.js'],
    ['src/a.test.js'],
  ]);
});

test('in lcov, each line with a branch has a record', (t) => {
  const project = new Project(t);
  project.save('a.js', 'function f(a) {\n  return [\n    a ? 1 :\n    a === 0 ? 2 : 3,\n  ];\n}', 'f(1);');
  const text = project.jinsta('coverage --reporter lcov');
  assert.deepEqual(text.match(/^(DA|LF|LH):.*/gm), ['DA:2,1', 'DA:3,1', 'DA:4,0', 'LF:3', 'LH:2']);
});

test('each run of the watcher ends with what still fails', async (t) => {
  const project = new Project(t);
  project.save('up.js', 'const up = (n) => n + 1;', 'up(1); up(2);');
  project.save('down.js', 'const down = (n) => n - 1;', 'down(1);');
  project.replace('up.js', '+ 1', '+ 2');
  const watcher = project.start('watch');
  const endsWith = (pattern) =>
    eventually(
      () => pattern.test(watcher.stdout),
      () => watcher.stdout,
    );
  await endsWith(/-- 2 saved calls fail, in up\.js\n$/);
  project.replace('down.js', '- 1', '- 2');
  await endsWith(/-- 3 saved calls fail, in down\.js, up\.js\n$/);
  project.replace('up.js', '+ 2', '+ 1');
  await endsWith(/-- 1 saved call fails, in down\.js\n$/);
  project.replace('down.js', '- 2', '- 1');
  await endsWith(/Successes\[1\] Errors\[0\]\n-+\nNews\[0\] Successes\[0\] Errors\[0\]\n$/);
});
