import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, symlinkSync, utimesSync } from 'node:fs';
import { test } from 'node:test';
import { diff } from '../../dist/index.js';
import { Project } from '../support/project.js';

const FEE = 'export const fee = (cents: number) => (cents > 5000 ? 0 : 250);\n';
const DIFF = 'diff --budget 300';

function repository(t, files) {
  const project = new Project(t, { '.gitignore': 'node_modules\n', ...files });
  project.git('init -q -b main', 'add .', 'commit -qm base');
  return project;
}

test('diff shows the input at a changed boundary, in each format, and leaves the work tree and the index alone', async (t) => {
  const project = repository(t, { 'a.ts': FEE, 'touched.ts': 'export const one = 1;\n' });
  project.replace('a.ts', '> 5000', '>= 5000');
  utimesSync(project.path('touched.ts'), 1, 1);
  const index = readFileSync(project.path('.git/index'));
  assert.equal(
    project.jinsta(DIFF, 1),
    'a.ts:1\n! fee[null](5000) [new] 0 [old] 250\n-- 1 of 1 changed function differs.\n',
  );
  assert.match(project.jinsta(`${DIFF} --reporter github`, 1), /^::error file=a\.ts,line=1,.*fee\[null]\(5000\)/);
  const report = await diff({ cwd: project.root, budget: 300 });
  assert.deepEqual([report.ok, report.calls[0].args, report.diff.changes[0].status], [false, ['5000'], 'differs']);
  assert.deepEqual(readFileSync(project.path('.git/index')), index);
  assert.ok(!project.has('calls.jin'));

  project.jinsta(`${DIFF} --save`);
  project.check();
  project.checkWith('a.ts', '>= 5000', '> 5000', 1);
});

test('comments, types and formatting need no search, and a refactor is counted as compared', (t) => {
  const project = repository(t, { 'a.ts': FEE });
  project.write({
    'a.ts': '// In cents.\nexport const fee = (cents: number): 0 | 250 =>\n  cents > 5_000 ? 0 : 250\n',
  });
  assert.deepEqual([project.report(DIFF).diff.inputs, project.report(DIFF).diff.changes], [0, []]);
  project.write({ 'a.ts': 'export function fee(cents: number) {\n  return cents <= 5000 ? 250 : 0;\n}\n' });
  assert.match(
    project.jinsta(`${DIFF} --strict`),
    /No difference found in 1 changed function, in \d+ inputs that ran (\d) of its \1 changed/,
  );
});

test('a changed constant is blamed, once, through an export that uses it', (t) => {
  const project = repository(t, {
    'rates.ts': '\nexport const RATES = { eu: 20, ch: 8 };\n',
    'tax.ts':
      "import { RATES } from './rates.js';\nexport const tax = (net: number, land: 'eu' | 'ch') => net * RATES[land];\n",
  });
  project.replace('rates.ts', '8', '9');
  const { calls } = project.report(DIFF, 1);
  assert.deepEqual(
    calls.map(({ name, file, line }) => [name, file, line]),
    [['tax', 'rates.ts', 2]],
  );
});

test('diff follows a move since the branch left a ref, and a removed export differs', (t) => {
  const project = repository(t, { 'a.ts': `${FEE}export const gone = () => 1;\n` });
  project.git('checkout -qb work', 'rm -q a.ts', 'commit -qm move');
  project.write({ 'lib/b.ts': FEE.replace('250', '300') });
  const { calls } = project.report(`${DIFF} main`, 1);
  assert.deepEqual(
    calls.map(({ name, new: now }) => [name, now]),
    [
      ['fee', '300'],
      ['gone', 'not exported'],
    ],
  );
});

test('a sequence prints as a probe that shows the new result, and reshaped fields are no difference', (t) => {
  const code =
    'export class Pile {\n  items: number[] = [];\n  put(n: number) { this.items.push(n); }\n  take() { return this.items.pop(); }\n}\n';
  const project = repository(t, { 'a.ts': code });
  project.write({ 'a.ts': code.replace('push', 'unshift').replace('pop', 'shift') });
  project.jinsta(DIFF);
  project.write({ 'a.ts': code.replace('pop', 'shift') });
  const [call] = project.report(DIFF, 1).calls;
  project.write({ [call.probe.file]: project.read(call.probe.file) + call.probe.code });
  assert.equal(
    project
      .report('run')
      .calls.findLast(({ name }) => name === 'Pile.take')
      .new.split(' ')[0],
    call.new,
  );
});

test('a question asked less often, and a new option, are no alarm; a listener that is no longer called is', (t) => {
  const code = `export const pick = (n: number, isGood: (n: number) => boolean) => (isGood(n) && isGood(n) ? n : 0);
export const greet = (name: string) => 'hi ' + name;
export function tell(n: number, listener: (n: number) => void) { listener(n); }\n`;
  const project = repository(t, { 'a.ts': code });
  project.replace('a.ts', ' && isGood(n)', '');
  project.replace('a.ts', "(name: string) => 'hi '", "(name: string, word = 'hi ') => word");
  project.replace('a.ts', 'listener(n);', 'if (n !== 3) listener(n);');
  assert.deepEqual(project.report(DIFF, 1).names('regressed'), ['tell']);
});

test("in a monorepo, the old side runs its sibling package's old code", (t) => {
  const project = repository(t, {
    'packages/fees/package.json': '{"name":"@shop/fees","main":"index.ts"}',
    'packages/fees/index.ts': FEE,
    'packages/app/package.json': '{}',
    'packages/app/total.ts':
      "import { fee } from '@shop/fees';\nexport const total = (cents: number) => cents + fee(cents);\n",
  });
  mkdirSync(project.path('node_modules/@shop'), { recursive: true });
  symlinkSync(project.path('packages/fees'), project.path('node_modules/@shop/fees'), 'junction');
  project.replace('packages/fees/index.ts', '250', '300');
  assert.deepEqual(project.report(DIFF, 1, { cwd: 'packages/app' }).names('regressed'), ['total']);
});

test('code that could not be run is named, --strict fails on it, and a changed lock file is told', (t) => {
  const code =
    "import { execSync } from 'node:child_process';\nexport const branch = () => execSync('git branch').toString().trim();\n";
  const project = repository(t, { 'a.ts': code, 'yarn.lock': 'a' });
  project.write({ 'a.ts': code.replace('trim', 'trimEnd'), 'yarn.lock': 'b' });
  assert.match(project.jinsta(DIFF), /a\.ts:2: branch was not compared: .*blocked.*today's packages/s);
  assert.match(project.report(`${DIFF} --strict`, 1).message, /branch was not compared/);
});

test('a linked work tree is compared, and what git lacks gets the command that brings it', (t) => {
  assert.match(new Project(t).jinsta('diff', 2), /git repository/);
  const project = repository(t, { 'a.ts': FEE });
  assert.match(project.jinsta('diff nothing', 2), /no ref "nothing"/);
  assert.match(project.jinsta('diff -- nothing', 2), /no file or folder nothing/);
  project.git('checkout -qb work', 'commit -q --allow-empty -m more', 'worktree add -q ../linked main');
  project.write({ '../linked/a.ts': 'export const fee = (;\n' });
  assert.match(project.jinsta('diff', 1, { cwd: '../linked' }), /a\.ts:1: Syntax error/);

  project.git(`clone -q --depth 1 file://${project.root} ../shallow`);
  const [, fetch] = /`git (fetch [^`]*)`/.exec(project.jinsta('diff origin/main', 2, { cwd: '../shallow' }));
  assert.equal(project.git(`-C ../shallow ${fetch}`), 0);
  project.jinsta('diff origin/main', 0, { cwd: '../shallow' });
});
