// PROGRAM_SEEDS=1,2,3 tries other programs than the usual ones.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { setFlagsFromString } from 'node:v8';
import { runFollowed } from '../support/followed.js';
import { programs, SURROUNDINGS } from '../support/programs.js';
import { Project } from '../support/project.js';

const SEEDS = (process.env.PROGRAM_SEEDS ?? '1').split(',').map(Number);
const PROGRAMS_PER_SEED = 200;
// V8 words a few errors one way in code that has just started, and another way once it gathers feedback.
const LIKE_SANDBOX = '--no-lazy-feedback-allocation';
setFlagsFromString(LIKE_SANDBOX);
const EACH = (step) => `for (let i = 0; i < PROGRAMS.length; i++) ${step};`;

/** Shows the shortest program that differs. */
function assertSame(all, actual, expected) {
  assert.equal(actual.length, expected.length);
  const differing = all.map((_, i) => i).filter((i) => actual[i] !== expected[i]);
  const [shortest] = differing.sort((a, b) => all[a].length - all[b].length);
  if (shortest === undefined) return;
  const [got, wanted] = [actual, expected].map((outcomes) => JSON.parse(outcomes[shortest]));
  const at = [...wanted, ''].findIndex((note, i) => note !== got[i]);
  assert.fail(
    `${differing.length} differ, such as\n${all[shortest]}\nwhich notes\n${got[at]}\nin place of\n${wanted[at]}`,
  );
}

for (const seed of SEEDS) {
  test(`generated programs do what they do in plain Node (seed ${seed})`, async (t) => {
    const all = programs(seed, PROGRAMS_PER_SEED);
    assert.ok(all.length > PROGRAMS_PER_SEED / 3, 'most programs are not JavaScript');
    const source = `${SURROUNDINGS}\nconst PROGRAMS = [\n${all.join(',\n')}];\nfunction evaluate(i) { return outcome(PROGRAMS[i]); }\n`;
    const project = new Project(t, {
      'a.js': `${source}(async () => { ${EACH('console.log(await evaluate(i))')} })();`,
    });
    const node = spawnSync(process.execPath, [LIKE_SANDBOX, 'a.js'], {
      cwd: project.root,
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    });
    assert.equal(node.status, 0, node.stderr);
    const expected = node.stdout.trimEnd().split('\n');

    await t.test('with the running function known at each step', async () => {
      const { outcomes, strays } = await runFollowed(source, all.length);
      assertSame(all, outcomes, expected);
      assert.deepEqual(strays, []);
    });

    await t.test('under record', () => {
      const printed = project.jinsta(['record', '--', process.execPath, LIKE_SANDBOX, 'a.js']).split('\n');
      assertSame(all, printed.slice(0, all.length), expected);
    });

    // Only the names of the functions that ran come out of counting code, so there is one for each program to differ.
    const alarms = all.map((_, i) => `function differs${i}() {}`).join('\n');
    const judged = `${source}${alarms}\nconst ALARMS = [${all.map((_, i) => `differs${i}`)}], EXPECTED = ${JSON.stringify(expected)};
      function agrees() {}
      async function judge(i) { const got = await evaluate(i); (got === EXPECTED[i] ? agrees : ALARMS[i])(); return got; }`;
    // One probe runs all the programs.
    const saved = new Project(t, { 'jinsta.json': '{"timeout":60000}' });

    await t.test('in a probe', () => {
      const { calls } = saved.save('a.js', judged, EACH('await judge(i)'));
      const results = calls.filter(({ direct, name }) => direct && name === 'judge');
      assertSame(
        all,
        results.map((call) => JSON.parse(call.new.replace(/^resolves /, ''))),
        expected,
      );
    });

    await t.test('in counting code', () => {
      const [{ functions }] = JSON.parse(saved.jinsta('coverage --reporter json').split('\n')[0]).files;
      const reached = functions.filter((each) => each.reached).map(({ name }) => name);
      assert.ok(reached.includes('agrees'));
      const differing = all.filter((_, i) => reached.includes(`differs${i}`));
      assert.deepEqual(differing.sort((a, b) => a.length - b.length).slice(0, 1), []);
    });
  });
}
