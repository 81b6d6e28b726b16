import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Project } from '../support/project.js';

test('a case follows its import of a moved function whose calls are all saved alone', (t) => {
  const twice = 'export const twice = (n) => n * 2;\n';
  const box = 'export class Box { constructor(n) { this.n = n; } size() { return this.n; } }\n';
  const project = new Project(t, { 'lib.js': twice + box });
  project.save('scratch.js', "import { Box, twice } from './lib.js';\n", 'new Box(twice(2)).size();');
  project.write({ 'scratch.js': '' });
  const ofTwice = () => project.records().filter(({ fn }) => fn === 'twice');
  assert.deepEqual(
    ofTwice().map(({ via }) => via),
    [undefined],
  );

  project.write({ 'lib.js': box, 'math.js': twice });
  const report = project.check();
  assert.deepEqual(report.names('same'), ['Box', 'Box.size', 'twice']);
  assert.match(report.notes.join('\n'), /1 function moved from lib\.js to math\.js/);
  project.jinsta('accept');
  assert.equal(ofTwice()[0].file, 'math.js');
  assert.match(
    project
      .records()
      .find((record) => record.case)
      .imports.join('\n'),
    /twice.*"\.\/math\.js"/,
  );
  assert.ok(project.checkWith('math.js', '* 2', '* 3', 1).names('regressed').includes('Box.size'));
});
