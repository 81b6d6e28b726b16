import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertLikeNode } from '../support/like-node.js';
import { $test, Project } from '../support/project.js';

test('a function among the parameters shares them with the body', (t) => {
  const code = `
    function reads(left, tell = () => left) { left -= 1; return tell() }
    const writes = (a, set = (v) => { a = v }, ...rest) => (set(4), [a, rest])
    function* steps({ n }, tell = () => n,) { n++; yield tell() }
    function redeclares(a, tell = () => a) { var a = 2; return [a, tell()] }
    function early(a = b, b, tell = () => b++) {}
    function* aliased(a) { arguments[0] = 2; yield a }
    function pick(loud) { function word() { return 'hi' } if (loud) { function word() { return 'HI' } } return word() }
    function keeps(word = 1) { { function word() {} } return word }`;
  const expressions = [
    'reads(3)',
    'writes(1, undefined, 2)',
    '[...steps({ n: 1 })]',
    'steps()',
    'redeclares(1)',
    'early()',
    '[...aliased(1)]',
    '[pick(0), pick(1)]',
    'keeps()',
  ];
  assertLikeNode(t, { file: 'a.cjs', code, expressions });
});

test("the loader's hooks show in no message", (t) => {
  const code = `
    const made = (() => ({}))()
    export let kept
    let early
    try { for await (const x of made); } catch (error) { early = error.message }
    function bare() { const a = 1
      import.meta.none() }`;
  const expressions = ['(made || 1).none()', '(kept ??= {}).none()', 'bare()', 'early'];
  assertLikeNode(t, { code, expressions });
});

test("a probe's hooks show in no message", (t) => {
  const project = new Project(t, {
    'lib.js': 'export const plain = {};',
    'a.js': `import { plain } from './lib.js';\nconst make = () => ({}), seen = (text) => text;${$test(
      'for (const slip of [() => make().none(), () => plain.none(), () => [...make()]]) try { slip(); } catch (error) { seen(error.message); }',
    )}`,
  });
  const { calls } = project.report('run');
  assert.deepEqual(
    calls.filter(({ name }) => name === 'seen').map((call) => JSON.parse(call.new)),
    [
      'make(...).none is not a function',
      'plain.none is not a function',
      'make is not a function or its return value is not iterable',
    ],
  );
});

test('a boundary is seen though the right operand compares too', (t) => {
  const project = new Project(t, {
    'lib.js':
      'async function cap(n) { await 0; return n > 10 ? 500 : 137; }\nexports.isOver = async (used) => used > (await cap(3));',
    'main.js': "(async () => { for (let used = 0; used < 400; used++) await require('./lib.js').isOver(used); })();",
  });
  project.jinsta(['record', '--', process.execPath, 'main.js']);
  assert.deepEqual(project.checkWith('lib.js', 'used >', 'used >=', 1).names('regressed'), ['isOver']);
});

test('a default for what is iterated counts as a branch', (t) => {
  const project = new Project(t);
  const code = `function f(o) { for (const x of o.list || []); const [first] = o.list ?? []; return first; }`;
  project.save('a.js', code, 'f({ list: [1] });');
  const branches = () => JSON.parse(project.jinsta('coverage --reporter json')).branches;
  assert.deepEqual(branches(), { reached: 2, total: 4 });
  project.save('a.js', code, 'f({});');
  assert.deepEqual(branches(), { reached: 4, total: 4 });
});
