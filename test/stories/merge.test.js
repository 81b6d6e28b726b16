import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Project } from '../support/project.js';

const F = 'const f = (n) => n + 1;\n\n\n\n\nclass A { #k = 1; m(n) { return n * this.#k; } }\n';

/** Makes two branches from one base, and joins them with a conflict in calls.jin. */
function conflicted(t, { base, ours, theirs, style = 'merge', join = 'merge theirs' }) {
  const p = new Project(t, { 'a.js': F });
  base?.(p);
  p.git('init -q -b main', `config merge.conflictStyle ${style}`, 'add .', 'commit -qm base', 'checkout -qb theirs');
  theirs(p);
  p.git('add .', 'commit -qm theirs', 'checkout -q main');
  ours(p);
  p.git('add .', 'commit -qm ours');
  assert.notEqual(p.git(join), 0);
  assert.match(p.jinsta('check', 2), /calls\.jin:\d+: .*jinsta resolve/);
  return p;
}

const saving = (calls) => (p) => p.save('a.js', p.read('a.js'), calls);
const accepting = (from, to) => (p) => {
  p.replace('a.js', from, to);
  p.jinsta('accept');
};

for (const [style, join] of [
  ['merge', 'merge theirs'],
  ['diff3', 'merge theirs'],
  ['zdiff3', 'merge theirs'],
  ['diff3', 'rebase theirs'],
]) {
  test(`${style}, ${join}: one side accepts, and the other adds`, (t) => {
    const p = conflicted(t, {
      style,
      join,
      base: saving('f(1); f(5);'),
      ours: saving('f(2);'),
      theirs: accepting('n + 1', 'n === 1 ? 0 : n + 1'),
    });
    p.jinsta('resolve');
    assert.deepEqual(p.report('check').results(), ['0', '3', '6']);
  });
}

test('both sides create the file', (t) => {
  const p = conflicted(t, { ours: saving('f(1); new A().m(1);'), theirs: saving('f(1); f(2); new A().m(2);') });
  const marked = p.read('calls.jin');
  p.jinsta('resolve --dry-run');
  assert.equal(p.read('calls.jin'), marked);
  p.jinsta('resolve');
  assert.equal(p.report('check').of('same').length, 4);
});

test("one side accepts a case's result", (t) => {
  const p = conflicted(t, {
    base: saving('const a = new A(); a.m(1); a.m(0);'),
    ours: saving('f(1);'),
    theirs: accepting('#k = 1', '#k = 2'),
  });
  p.jinsta('resolve');
  assert.deepEqual(p.report('check').results(), ['2', '0', '2']);
});

for (const style of ['merge', 'diff3']) {
  test(`${style}: a call that one side forgot stays forgotten`, (t) => {
    const forgetting = (p) => p.jinsta('forget --name f');
    const p = conflicted(t, { style, base: saving('f(1);'), ours: saving('f(2);'), theirs: forgetting });
    p.jinsta('resolve');
    assert.deepEqual(p.report('check').results(), ['3']);
  });
}

test('when neither result fits, both are kept until the user decides', (t) => {
  const p = conflicted(t, { base: saving('f(1);'), ours: accepting('+ 1', '+ 2'), theirs: accepting('+ 1', '+ 3') });
  const results = () => p.records().map(({ result }) => result.returns);
  p.write({ 'a.js': F.replace('+ 1', '+ 9') });
  assert.match(p.jinsta('resolve', 1), /f was saved with 3 and 4, and the code gives neither/);
  assert.deepEqual([results(), p.report('check', 1).of('regressed').length], [[3, 4], 2]);
  const undecided = p.read('calls.jin');
  p.jinsta('accept');
  assert.deepEqual(results(), [10]);
  p.write({ 'calls.jin': undecided, 'a.js': F.replace('+ 1', '+ 3') });
  p.jinsta('resolve');
  assert.deepEqual(results(), [4]);
});

test("a checkout with git's autocrlf replays green", (t) => {
  const p = new Project(t);
  p.save('a.js', 'class A {\n  m(s) {\n    return s + `\n`;\n  }\n}\n', 'new A().m(`a\nb`);');
  p.git('init -q', 'add .', 'commit -qm base', 'config core.autocrlf true');
  for (const file of ['a.js', 'calls.jin']) p.remove(file);
  p.git('checkout -q .');
  assert.ok(p.read('calls.jin').includes('\r\n'));
  assert.deepEqual(p.report('check').results(), ['"a\\nb\\n"']);
});
