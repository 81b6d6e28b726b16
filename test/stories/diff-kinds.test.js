// `jinsta diff`: the kinds of difference besides another result, and the ways to ask for and to keep them.
import assert from 'node:assert/strict';
import { chmodSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { BIN, Project, ROOT } from '../support/project.js';

const FEE = 'export const fee = (cents: number) => (cents > 5000 ? 0 : 250);\n';
const PILE = `export class Pile {
  private items: number[] = [];
  put(n: number) { this.items.push(n); }
  take() { return this.items.pop(); }
  count() { return this.items.length; }
}\n`;
const DIFF = 'diff --budget 300';

function repository(t, files) {
  const project = new Project(t, { '.gitignore': 'node_modules\n', ...files });
  project.git('init -q -b main', 'add .', 'commit -qm base');
  return project;
}

/** What `diff` prints after one edit of a.ts. */
function afterEdit(t, code, from, to, exit = 1) {
  const project = repository(t, { 'a.ts': code });
  project.replace('a.ts', from, to);
  return project.jinsta(DIFF, exit);
}

test('a guard against prototype pollution is a difference', (t) => {
  const code = `export function set(path: string, value: number) {
    const [keys, root] = [path.split('.'), {}];
    let at: any = root;
    for (const key of keys.slice(0, -1)) at = at[key] ??= {};
    at[keys.at(-1)!] = value;
    return keys.length;
  }`;
  const output = afterEdit(t, code, 'keys.slice(0, -1))', "keys.slice(0, -1)) if (key !== '__proto__')");
  assert.match(output, /set\[null]\("__proto__\..*\[new] leaves the built-ins alone \[old] sets Object\.prototype\./);
});

test('what a call prints differs where it gives nothing back, and a new debugging line does not', (t) => {
  assert.match(
    afterEdit(t, "export function hi(name: string) { console.log('hi', name); }", "'hi'", "'ho'"),
    /ho .*hi /,
  );
  afterEdit(t, FEE, '(cents > 5000', '(console.log(cents), cents > 5000', 0);
});

test('a loop that no longer ends is a difference', (t) => {
  const code =
    'export function steps(n: number) { let count = 0; for (let i = n % 9; i > 0; i -= 2) count++; return count; }';
  const project = repository(t, { 'a.ts': code, 'jinsta.json': '{"timeout":200}' });
  project.replace('a.ts', 'i > 0', 'i !== 0');
  assert.match(project.jinsta(DIFF, 1), /steps\[null]\(-?\d+\) \[new] does not end in time/);
});

test('a removed method differs', (t) => {
  assert.match(
    afterEdit(t, PILE, '  count() { return this.items.length; }\n', ''),
    /count.*\[new] throws .*not a function.*\[old] 0/,
  );
});

test("a renamed export is followed and compared, unless it is a package's entry that loses the name", (t) => {
  const project = repository(t, { 'a.ts': FEE });
  project.replace('a.ts', 'fee', 'postage');
  assert.match(project.jinsta(DIFF), /fee is taken to be postage/);
  project.replace('a.ts', '250', '300');
  assert.deepEqual(project.report(DIFF, 1).names('regressed'), ['postage']);

  const library = repository(t, { 'a.ts': FEE, 'package.json': '{"main":"a.ts"}' });
  library.replace('a.ts', 'fee', 'postage');
  assert.match(library.jinsta(DIFF, 1), /fee \[new] not exported/);
});

test('an export that opens every file promises none, and a table on an empty prototype is data', (t) => {
  const table = 'function Table() {}\nTable.prototype = Object.create(null);\n';
  const project = repository(t, {
    'package.json': '{"exports":{".":"./dist/index.mjs","./*":"./*"}}',
    'src/index.ts': "export * from './a.js';\nexport * from './b.js';\n",
    'src/a.ts': `${FEE}export const one = () => 1;`,
    'src/b.ts': `${table}export const tableOf = (n: number) => Object.assign(new Table(), { n, twice: 2 * n });\n`,
  });
  project.replace('src/a.ts', FEE, '');
  project.replace('src/b.ts', table, table + FEE);
  project.replace('src/b.ts', 'new Table()', 'Object.create(null)');
  project.jinsta(DIFF);
  project.replace('src/b.ts', 'Object.create(null), { n, twice: 2 * n }', 'new Table(), { n }');
  assert.deepEqual(project.report(DIFF, 1).names('regressed'), ['tableOf']);
});

test('a function behind a large index gets its declared types', (t) => {
  const names = Array.from({ length: 50 }, (_, i) => `f${i}`);
  const project = repository(t, {
    'package.json': '{"main":"index.ts"}',
    'index.ts': [...names, 'ship'].map((name) => `export { ${name} } from './${name}.js';`).join('\n'),
    ...Object.fromEntries(names.map((name) => [`${name}.ts`, `export const ${name} = () => 1;`])),
    'ship.ts': `export const ship = (order: { way: 'air' | 'sea'; kilos: number }) =>
      order.way.length === 3 && order.kilos > 731 ? 'freight' : 'post';`,
  });
  project.replace('ship.ts', '> 731', '>= 731');
  assert.match(project.jinsta(DIFF, 1), /ship\[null]\({"way":"(air|sea)","kilos":731}\)/);
});

test('--name selects a change, and tap and junit report it', (t) => {
  const project = repository(t, { 'a.ts': `${FEE}export const tax = (cents: number) => cents / 5;\n` });
  project.replace('a.ts', '250', '300');
  project.replace('a.ts', '/ 5', '/ 4');
  assert.deepEqual(project.report(`${DIFF} --name tax`, 1).names('regressed'), ['tax']);
  assert.match(project.jinsta(`${DIFF} --name nothing`, 2), /has the name "nothing"/);
  assert.match(project.jinsta(`${DIFF} --name fee --reporter tap`, 1), /^TAP version.*\nnot ok 1 .*fee/s);
  assert.match(project.jinsta(`${DIFF} --name fee --reporter junit`, 1), /<testcase [^>]*fee.*<failure/s);
});

test('--save keeps a sequence, which then guards the new behaviour', (t) => {
  const project = repository(t, { 'a.ts': PILE });
  project.replace('a.ts', 'pop', 'shift');
  assert.match(project.jinsta(`${DIFF} --save`), /saved \d+ calls/);
  project.check();
  project.checkWith('a.ts', 'shift', 'pop', 1);
});

test("the manual's recipes: a pull request is annotated, and a hook stops the push", {
  skip: process.platform === 'win32',
}, (t) => {
  const manual = readFileSync(join(ROOT, 'docs/ci.md'), 'utf8');
  const [, command] = /run: npx jinsta (diff .*)/.exec(manual);
  const [hook] = /#!\/bin\/sh\nexec npx jinsta diff.*\n/.exec(manual);
  const project = repository(t, { 'a.ts': FEE });
  project.git('init -q --bare ../origin', 'remote add origin ../origin', 'push -q origin main', 'checkout -qb work');
  project.write({ '.git/hooks/pre-push': hook });
  chmodSync(project.path('.git/hooks/pre-push'), 0o755);
  mkdirSync(project.path('node_modules/.bin'), { recursive: true });
  symlinkSync(BIN, project.path('node_modules/.bin/jinsta'));

  project.replace('a.ts', '(cents > 5000 ? 0 : 250)', '(cents <= 5000 ? 250 : 0)');
  project.git('commit -qam refactor');
  assert.equal(project.git('push -q origin work'), 0);
  project.replace('a.ts', '<=', '<');
  project.git('commit -qam slip');
  assert.equal(project.git('push -q origin work'), 1);
  assert.match(project.jinsta(command.replace(/\$\{\{.*}}/, 'main'), 1), /^::error file=a\.ts,line=1,/);
});
