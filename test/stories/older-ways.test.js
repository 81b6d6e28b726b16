// Each way that format 3 added is taken by a case that is saved now, and not by one that an earlier release saved.
import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Project, ROOT } from '../support/project.js';

/** Gives the saved records the number of format 2, whose lines have the same form. */
function asFormat2(project) {
  project.write({
    'calls.jin': project.read('calls.jin').replace('{"jinsta":3}', '{"jinsta":2}').replaceAll('"v":3', '"v":2'),
  });
}

const newResults = (report) => report.of('regressed').map((call) => call.new);

test('$fake reaches a function that is all that a package exports', (t) => {
  const project = new Project(t, { 'node_modules/greet/index.js': "module.exports = () => 'real';" });
  project.save(
    'a.js',
    "const greet = require('greet');\nconst hello = () => greet();",
    "$fake(greet, () => 'faked'); hello();",
  );
  assert.ok(project.check().results().includes('"faked"'));
  asFormat2(project);
  assert.ok(newResults(project.check(1)).includes('"real"'));
});

test("a response's time-out fires under $request", (t) => {
  const code = `const app = (req, res) => {
  const slow = setTimeout(() => res.end('in time'), 5000);
  res.setTimeout(1000, () => { clearTimeout(slow); res.end('too late'); });
};`;
  const project = new Project(t);
  project.save('a.js', code, "await $request(app, '/');");
  assert.match(project.check().results().join(), /too late/);
  asFormat2(project);
  assert.match(newResults(project.check(1)).join(), /in time/);
});

test('a released case keeps the content of a file that has changed since, says so, and still guards its code', (t) => {
  const project = new Project(t);
  cpSync(join(ROOT, 'test/fixtures/format-1'), project.root, { recursive: true });
  project.write({ 'rate.txt': '3\n' });
  assert.doesNotMatch(project.jinsta('check'), /has changed/);
  project.write({ 'rate.txt': '4\n' });
  assert.match(project.jinsta('check'), /rate\.txt has changed, and a case that an earlier release saved/);
  project.write({ 'other.txt': '3\n' });
  project.checkWith('lib.js', 'rate.txt', 'other.txt', 'problem');
});
