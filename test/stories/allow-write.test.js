import assert from 'node:assert/strict';
import { test } from 'node:test';
import { $save, Project } from '../support/project.js';

const CODE = `const fs = require('node:fs');
function note(text) {
  fs.mkdirSync('var', { recursive: true });
  fs.appendFileSync('var/notes.txt', text + '\\n');
  return fs.readdirSync('var').length;
}
`;

test('with --allow write, files are in memory, and what they hold in the end is a result', (t) => {
  const project = new Project(t, { '.gitignore': 'var/\n', 'a.js': CODE + $save("note('a'); note('b');") });
  assert.match(project.jinsta('run', 1), /fs.mkdirSync is blocked/);
  assert.match(project.jinsta('run --allow write'), /\(written files\) \[new\] .*"var\/notes\.txt":"a\\nb\\n"/);
  project.write({ 'a.js': CODE });
  project.jinsta('check --strict');
  assert.deepEqual(project.checkWith('a.js', 'appendFileSync', 'writeFileSync', 1).names('regressed'), [
    '(written files)',
  ]);
  assert.ok(!project.has('var'));
});
