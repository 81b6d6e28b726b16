import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Project } from '../support/project.js';
import { inTerminal, noTerminal } from '../support/terminal.js';

const PLAIN = { NO_COLOR: '1' };

function regressed(t) {
  const project = new Project(t);
  const code = (n) => ['a', 'b', 'c', 'd'].map((name) => `const ${name} = () => ${n};\n`).join('');
  project.save('a.js', code(1), 'a(); b(); c(); d();');
  project.write({ 'a.js': code(2) });
  project.saved = () =>
    project
      .records()
      .map(({ fn, result }) => fn + result.returns)
      .join(' ');
  return project;
}

async function assertEnds(terminal, code) {
  await terminal.exit;
  const [before, after] = terminal.settings();
  assert.deepEqual([/exit (\d+)/.exec(terminal.stdout)[1], after], [String(code), before]);
}

test('review accepts, keeps and forgets, and leaves the terminal as it was', { skip: noTerminal }, async (t) => {
  const project = regressed(t);
  const terminal = inTerminal(project, 'review', PLAIN);
  for (const [i, key] of ['a', 'k', 'f', 'q'].entries()) {
    await terminal.prints(`${i + 1} of 4`);
    terminal.press(key);
  }
  await assertEnds(terminal, 1);
  assert.equal(project.saved(), 'a2 b1 d1');
  assert.match(terminal.stdout, /at a\.js:3/);
});

test('Ctrl-C in a review writes nothing', { skip: noTerminal }, async (t) => {
  const project = regressed(t);
  const terminal = inTerminal(project, 'review');
  await terminal.prints('1 of 4');
  terminal.press('a');
  await terminal.prints('2 of 4');
  terminal.press('\u0003');
  await assertEnds(terminal, 130);
  assert.equal(project.saved(), 'a1 b1 c1 d1');
  assert.ok(terminal.stdout.includes('\u001b[31m! a'), 'colour on a terminal');
});

test("the watcher's keys review, run all, accept all and quit", { skip: noTerminal }, async (t) => {
  const project = regressed(t);
  const terminal = inTerminal(project, 'watch', PLAIN);
  const step = async (keys, text) => {
    terminal.stdout = `${terminal.settings()[0]}\n`;
    terminal.press(keys);
    await terminal.prints(text);
  };
  await terminal.prints('press r to review');
  await step('r', '1 of 4');
  await step('aq', 'Successes[1] Errors[3]');
  await step('a', 'Successes[1] Errors[3]');
  await step('u', 'Successes[4] Errors[0]');
  terminal.press('q');
  await assertEnds(terminal, 0);
  assert.equal(project.saved(), 'a2 b2 c2 d2');
});

test('a long run shows progress on a terminal', { skip: noTerminal }, async (t) => {
  const project = regressed(t);
  project.replace('a.js', '2', '{ for (;;); }');
  const terminal = inTerminal(project, 'check');
  await terminal.prints('-- running: 0 of 1 done');
  await assertEnds(terminal, 1);
});

test('without a terminal, review names the other commands', (t) => {
  const project = regressed(t);
  assert.match(project.jinsta('review', 1), /jinsta accept.*jinsta prune.*jinsta forget/);
  assert.equal(project.saved(), 'a1 b1 c1 d1');
});
