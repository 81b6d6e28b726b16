import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { Project } from './project.js';

/**
 * Evaluates each expression twice, in plain Node and as a recorded call, and asserts the same outcome.
 * `code` goes above them. Outcomes are compared as JSON, so that jinsta's own encoder has no say.
 */
export function assertLikeNode(t, { file = 'a.mjs', code = '', files, expressions }) {
  const outcome = `async function outcome(work) {
    try { return JSON.stringify([await work()], (_, v) => (v === undefined || typeof v === 'bigint' ? String(v) : v)); }
    catch (error) { return JSON.stringify({ threw: [error.name, error.message, error.code] }); }
  }`;
  const source = `${code}\n${outcome}\nconst WORK = [${expressions.map((each) => `async () => (${each})`).join(',\n')}];
    function evaluate(i) { return outcome(WORK[i]); }\n`;
  const loop = (step) => `for (let i = 0; i < WORK.length; i++) ${step};`;
  const project = new Project(t, {
    ...files,
    [file]: `${source}(async () => { ${loop('console.log(await evaluate(i))')} })();`,
  });
  const node = spawnSync(process.execPath, ['--no-warnings', file], {
    cwd: project.root,
    encoding: 'utf8',
    env: { TZ: 'UTC', LC_ALL: 'en_US.UTF-8' },
  });
  assert.equal(node.status, 0, node.stderr);

  const calls = project
    .save(file, source, loop('await evaluate(i)'))
    .calls.filter((call) => call.direct && call.name === 'evaluate');
  const table = (outcomes) => expressions.map((expression, i) => `${expression} gives ${outcomes[i]}`);
  assert.deepEqual(
    table(calls.map((call) => JSON.parse(call.new.replace(/^resolves /, '')))),
    table(node.stdout.trimEnd().split('\n')),
  );
  assert.equal(project.report('check').of('same').length, project.records().filter((record) => record.fn).length);
}
