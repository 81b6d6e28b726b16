import assert from 'node:assert/strict';
import { test } from 'node:test';
import { $save, Project } from './project.js';

/**
 * A test of a case's whole life: it is saved, its probe is deleted, and then each edit in `passes` must leave `check`
 * green, each in `fails` must make a call regress or go missing, and each in `problems` must be reported as a problem.
 * An edit is [from, to, file?], or a list of those that are made together.
 */
export function guarded(title, options) {
  const {
    file = 'a.js',
    code,
    calls,
    imports = '',
    files,
    packages = [],
    shows = [],
    passes = [],
    fails = [],
    problems = [],
  } = options;
  test(title, (t) => {
    const project = new Project(t, { ...files, [file]: imports + code + $save(calls) });
    project.link(...packages);
    const text = project.jinsta('run --verbose');
    for (const part of shows) assert.ok(text.includes(part), `${part}\nis not in\n${text}`);
    project.write({ [file]: code });
    project.jinsta('check --strict');
    for (const [outcome, edits] of [
      [0, passes],
      [1, fails],
      ['problem', problems],
    ]) {
      for (const edit of edits) {
        const steps = Array.isArray(edit[0]) ? edit : [edit];
        const before = Object.fromEntries(steps.map(([, , target = file]) => [target, project.read(target)]));
        for (const [from, to, target = file] of steps) {
          assert.ok(project.read(target).includes(from), `${target} lacks ${from}`);
          project.write({ [target]: project.read(target).replaceAll(from, () => to) });
        }
        project.check(outcome);
        project.write(before);
      }
    }
  });
}
