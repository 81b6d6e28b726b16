import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import Ajv from 'ajv';
import { Window } from 'happy-dom';
import { JinstaError, mutate } from '../../dist/index.js';
import { $test, BIN, Project } from '../support/project.js';

const GRADE = "export const grade = (points: number) => (points >= 90 ? 'A' : 'F');\n";
const DOUBLE = 'export const double = (n: number) => n * 2;\n';

function graded(t, files) {
  const project = new Project(t, files);
  project.save('a.ts', GRADE + DOUBLE, 'grade(95); grade(10);');
  return project;
}

const reportOf = (p, flags = '', code = 0) => JSON.parse(p.jinsta(`mutate --reporter json ${flags}`.trim(), code));
const mutantsOf = ({ files }) => Object.values(files).flatMap(({ mutants }) => mutants);
const statusesOf = (report) => Object.fromEntries(mutantsOf(report).map((each) => [each.description, each.status]));

test('it lists the faults that pass, fails below --min, and writes nothing', (t) => {
  const p = graded(t);
  const contents = () => readdirSync(p.root).map((name) => [name, p.read(name)]);
  const before = contents();
  assert.equal(
    p.jinsta('mutate --min 55'),
    `a.ts  5 of 9 caught
  a.ts:1  points >= 90 → points > 90
  a.ts:1  points >= 90 → points >= 91
  a.ts:2  not reached: n * 2 → n / 2
  a.ts:2  not reached: n * 2 → n * 3
-- check would pass 4 faults, of which no saved call reaches 2
-- saved calls catch 5 of 9 faults: 55.5%
`,
  );
  assert.match(p.jinsta('mutate --min 56', 1), /55\.5%, below the minimum of 56%/);
  assert.deepEqual(contents(), before);
});

test('it refuses to score calls that fail already, or none at all', (t) => {
  const p = graded(t);
  p.replace('a.ts', "'A'", "'S'");
  assert.match(p.jinsta('mutate', 2), /1 saved call already fails.*grade \(a\.ts:1\)/);
  p.remove('calls.jin');
  assert.match(p.jinsta('mutate', 2), /no calls\.jin/);
});

test('paths, --changed and --shard choose the faults, and tests and probes have none', (t) => {
  const p = graded(t, { 'b.ts': DOUBLE + $test('double(1 + 2);'), 'a.test.ts': DOUBLE });
  const all = reportOf(p);
  assert.deepEqual(Object.keys(all.files), ['a.ts', 'b.ts']);
  assert.equal(all.files['b.ts'].mutants.length, 2);
  assert.deepEqual(reportOf(p, 'a.ts').files, { 'a.ts': all.files['a.ts'] });
  const byId = (mutants) => mutants.toSorted((a, b) => a.id.localeCompare(b.id));
  const shards = ['1/2', '2/2'].map((shard) => mutantsOf(reportOf(p, `--shard ${shard}`)));
  assert.deepEqual([shards[0].length, byId(shards.flat())], [6, byId(mutantsOf(all))]);
  p.git('init -q', 'add .', 'commit -qm base');
  assert.match(p.jinsta('mutate --changed --min 100'), /no fault to try/);
  p.write({ 'b.ts': DOUBLE });
  assert.deepEqual(Object.keys(reportOf(p, '--changed').files), ['b.ts']);
  assert.match(p.jinsta('mutate nowhere', 2), /nowhere holds no source file/);
  assert.match(p.jinsta('mutate --shard 3/2', 2), /doesn't exist/);
});

test('a file that does not parse is named, and fails the command', (t) => {
  assert.match(graded(t, { 'b.js': 'const = 1' }).jinsta('mutate', 1), /b\.js:1.*Syntax error[\s\S]*5 of 9/);
});

test('a change inside catches a fault only where the settings make it fail', (t) => {
  const p = new Project(t);
  p.save('a.js', 'class Meter { constructor() { this._km = null; } }', 'new Meter();');
  assert.equal(reportOf(p).caught, 0);
  p.write({ 'jinsta.json': '{"inside":"fail"}' });
  assert.equal(reportOf(p).caught, 1);
});

test('an endless loop is caught by its steps, long before its time is up', (t) => {
  const p = new Project(t);
  const code = `function count(n) { let turns = 0; while (n > 0) { try { n--; } catch {} turns++; } return turns; }
class Pile { items = [1]; take() { this.items.pop(); } }
let loaded = 0;
outer: do { loaded++; if (loaded > 1) continue outer; } while (loaded !== 3);`;
  p.save('a.js', code, 'count(2); const pile = new Pile(); while (pile.items.length > 0) pile.take();');
  // One time-out would outlast the test.
  const statuses = statusesOf(reportOf(p, '--timeout 3600000'));
  for (const fault of ['without n--;', 'n-- → n++', 'without this.items.pop();', 'without loaded++;'])
    assert.equal(statuses[fault], 'Killed', fault);
});

test('counting turns changes no kind of loop', (t) => {
  const p = new Project(t);
  const code = `export async function* pairs(list) { outer: for await (const a of list) for (const b in list) { if (b > 0) continue outer; yield a + b; } }
export async function all(list) { const seen = []; for await (const each of pairs(list)) seen.push(each); let i; do i = await seen.length; while (!i); return seen; }
export const top = []; for await (const n of [1]) top.push(n); for (var k = 0; k < 2; k++); a: b: while (k--) if (k) continue a; else top.push(k);
export const tops = () => top;`;
  p.save('a.mjs', code, "await all(['x', 'y']); tops();");
  const statuses = statusesOf(reportOf(p));
  assert.deepEqual([statuses['b > 0 → b >= 0'], statuses['without top.push(n);']], ['Killed', 'Killed']);
  assert.equal(statuses['!i → false'], 'Survived');
});

test('a memory bomb and a polluted prototype spoil no later fault, on any number of cores', (t) => {
  const p = new Project(t, { 'jinsta.json': '{"memoryMiB":64}' });
  const code = `const fill = (small) => new Array(small ? 0 : 1e9).fill(null).length;
function tame(safe) { if (!safe) Array.prototype.includes = () => null; }
class Box { has(list, n) { return list.includes(n) && n >= 0; } }
const holds = (list, n) => list.includes(n) && n >= 0 && n < 100 && n !== 50 && n !== 60;`;
  p.save('a.js', code, 'fill(true); tame(true); holds([5], 5);');
  p.save('a.js', code, 'new Box().has([1], 1);');
  const report = reportOf(p);
  const statuses = statusesOf(report);
  assert.equal(statuses['small → false'], 'Killed');
  for (const fault of ['!safe → true', 'n >= 0 → n > 0', 'n < 100 → n <= 100'])
    assert.equal(statuses[fault], 'Survived', fault);
  const command = ['-c', '0', process.execPath, BIN, 'mutate', '--reporter', 'json'];
  const onOneCore = spawnSync('taskset', command, { cwd: p.root, env: p.env, encoding: 'utf8' });
  if (!onOneCore.error) assert.deepEqual(JSON.parse(onOneCore.stdout), report);
});

test("the JSON report follows Stryker's schema, and is what the API gives", async (t) => {
  const p = graded(t);
  const schema = createRequire(import.meta.url)('mutation-testing-report-schema/mutation-testing-report-schema.json');
  const isValid = new Ajv({ validateFormats: false }).compile(schema);
  const report = reportOf(p);
  assert.ok(isValid(report), JSON.stringify(isValid.errors));
  assert.ok(!isValid({ ...report, files: { 'a.ts': { mutants: [] } } }));
  const { location, replacement } = mutantsOf(report).find(({ mutatorName }) => mutatorName === 'Boundary');
  assert.deepEqual([location, replacement], [{ start: { line: 1, column: 50 }, end: { line: 1, column: 52 } }, '>']);
  process.env.JINSTA_CACHE_DIR = p.env.JINSTA_CACHE_DIR;
  assert.deepEqual(await mutate({ cwd: p.root, min: 90 }), { ...report, ok: false });
  await assert.rejects(mutate({ cwd: p.root, reporter: 'tap' }), JinstaError);
});

test('the page needs nothing else, and source text stays text in it', async (t) => {
  const p = new Project(t);
  const lines = [
    "const tag = (n) => n > 1 && '</script><script>alert(1)</script><!--';",
    "const odd = '\u2028</div><img src=x>&amp;';",
  ];
  p.save('<b>.js', lines.join('\n'), 'tag(0);');
  const html = p.jinsta('mutate --reporter html');
  const window = new Window();
  window.document.write(html);
  const all = (selector) => [...window.document.querySelectorAll(selector)].map((each) => each.textContent);
  assert.deepEqual(all('.line'), lines);
  assert.deepEqual(all('script, img, link, [src], h2 b'), []);
  assert.deepEqual(all('td a'), ['<b>.js']);
  assert.ok(all('.fault.Survived').includes('missedn > 1 → n >= 1'));
  assert.doesNotMatch(html, /\u2028|<!--|https?:|url\(/);
  await window.happyDOM.close();
});
