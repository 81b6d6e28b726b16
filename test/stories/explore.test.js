// `jinsta explore`: what its calls catch, what it finds, and what it survives.
import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { test } from 'node:test';
import { explore } from '../../dist/index.js';
import { Project } from '../support/project.js';

const FEE = 'export const fee = (cents: number) => (cents >= 5000 ? 0 : 250);\n';

/** Explores the files, and then checks with each edit of the first: `[from, to, exit code]`. */
function guards(t, files, edits) {
  const project = new Project(t, files);
  const [[file, code]] = Object.entries(files);
  const report = JSON.parse(project.jinsta('explore --reporter json'));
  project.jinsta('check --strict');
  for (const [from, to, exit] of edits) {
    project.replace(file, from, to);
    project.jinsta('check', exit);
    project.write({ [file]: code });
  }
  return { project, report };
}

test('declared types give the inputs: across files, from an enum, a .d.ts and JSDoc', (t) => {
  const { report } = guards(
    t,
    {
      'seats.ts': `import { Plan, type Team } from './team.js';
        export const price = (team: Pick<Team, 'plan' | 'seats'>) => (team.plan === Plan.Pro && team.seats > 40 ? team.seats * 7 : 9);`,
      'team.ts':
        "export enum Plan { Free = 'free', Pro = 'pro' }\nexport interface Team { id: string; plan: Plan; seats: number }",
      'kind.js': 'exports.kind = (value) => (Object.is(value, "x" + "y") ? 1 : 2);',
      'kind.d.ts': "export function kind(value: 'xy' | 'z'): number;",
      'noted.js': '/** @param {Map<string, number>} stock */\nexports.isLarge = (stock) => (stock.size > 2 ? 1 : 2);',
    },
    [
      ['> 40', '>= 40', 1],
      ['=== Plan.Pro', '!== Plan.Free', 0],
    ],
  );
  assert.equal(report.branches.reached, report.branches.total);
});

test("untyped code gets its shapes from use, its patterns and the README's calls", (t) => {
  const { project, report } = guards(
    t,
    {
      'a.js': `exports.total = (cart) => cart.lines.reduce((sum, line) => sum + (/^gift-\\d\\d$/.test(line.sku) ? 0 : line.price * line.count), 0);
        exports.isValid = (digits) => ([...digits].reduce((sum, digit) => (sum * 31 + Number(digit)) % 9973, 0) === 1026 ? 'yes' : 'no');`,
      'README.md': "```js\nisValid('123');\n```\n",
    },
    [
      ['price * line', 'price + line', 1],
      ['Number(digit)', 'parseInt(digit, 10) + 1', 1],
    ],
  );
  assert.equal(report.branches.reached, report.branches.total);
  assert.doesNotMatch(project.read('calls.jin'), /NaN|TypeError/);
});

test("time passes between steps, and a stub's answers and failures are inputs", (t) => {
  guards(
    t,
    {
      'rates.ts': `export function cached(load: (key: string) => Promise<number>) {
          const kept = new Map<string, { at: number; value: number }>();
          return async (key: string) => {
            const old = kept.get(key);
            if (old && Date.now() - old.at < 60_000) return old.value;
            try { kept.set(key, { at: Date.now(), value: (await load(key)) * 2 }); } catch { return -1; }
            return kept.get(key)?.value;
          };
        }`,
    },
    [
      ['60_000', '600_000', 1],
      ['* 2', '* 3', 1],
      ['return -1', 'return -2', 1],
    ],
  );
});

test('crashes and endless loops on inputs that fit are findings, and are not saved', (t) => {
  const { project, report } = guards(
    t,
    {
      'a.ts': `export const last = (words: string[]) => words[words.length - 1].trim();
        export function halvings(n: number) { let count = 0; while (n !== 1) { n = Math.floor(n / 2); count++; } return count; }
        export function sure(text: string) { if (!text) throw new TypeError('text is not defined'); return text; }`,
      'b.js': 'exports.last = (words) => words[words.length - 1].trim();',
    },
    [['words[words.length - 1]', "(words.at(-1) ?? '')", 0]],
  );
  assert.deepEqual(
    report.findings.map(({ name, code, error }) => [name, code, error?.split(':')[0]]),
    [
      ['last', 'last([])', 'TypeError'],
      ['halvings', 'halvings(0)', undefined],
    ],
  );
  assert.match(project.read('calls.jin'), /text is not defined/);
});

test('it survives effects, huge allocations, silent loops and polluted prototypes, and names what it left out', (t) => {
  const project = new Project(t, {
    'a.ts': `import { writeFileSync } from 'node:fs';
      export function write(text: string) { writeFileSync('made.txt', text); }
      export function pollute(value: number) { (Object.prototype as any).extra = value; return value; }
      export const extraOf = (record: { a: number }) => (record as any).extra ?? record.a;
      export const filled = (n: number) => (n === 3e7 ? new Array(n).fill(0) : n);
      export function spin() { for (;;); }`,
    'broken.js': 'export const = ;',
    'jinsta.json': '{"memoryMiB":64}',
  });
  const report = JSON.parse(project.jinsta('explore --reporter json --timeout 300'));
  assert.ok(!fs.existsSync(project.path('made.txt')));
  assert.deepEqual(report.leftOut.map(({ name }) => name).sort(), ['pollute', 'spin', 'write']);
  assert.deepEqual(
    report.problems.map(({ file }) => file),
    ['broken.js'],
  );
  const { calls } = project.report('check');
  assert.deepEqual([...new Set(calls.map(({ name }) => name))].sort(), ['extraOf', 'filled']);
});

test('shards and names give the same calls as one run, and a second run adds none', (t) => {
  const files = { 'a.ts': FEE, 'b.ts': FEE.replace('fee', 'tax') + FEE.replace('fee', 'toll') };
  const [whole, parts] = [new Project(t, files), new Project(t, files)];
  whole.jinsta('explore');
  parts.jinsta('explore --shard 1/2');
  assert.doesNotMatch(parts.read('calls.jin'), /tax/);
  parts.jinsta('explore --name toll');
  assert.doesNotMatch(parts.read('calls.jin'), /tax/);
  parts.jinsta('explore b.ts');
  assert.equal(parts.read('calls.jin'), whole.read('calls.jin'));
  assert.match(whole.jinsta('explore'), /saved 0 calls[^\n]*\n.*skipped 3 exports/);
  assert.match(whole.jinsta('explore --name nothing', 2), /No exported function has the name/);
  assert.match(whole.jinsta('explore --budget many', 2), /--budget must be/);
});

test('the API explores, keeps to its budget, and stops on a signal', async (t) => {
  const project = new Project(t, { 'a.ts': FEE });
  const options = { cwd: project.root, dryRun: true };
  const [small, usual] = [await explore({ ...options, budget: 5 }), await explore(options)];
  assert.ok(small.saved > 0 && small.executions < usual.executions / 2);
  const stopped = await explore({ ...options, signal: AbortSignal.abort() });
  assert.deepEqual([stopped.isInterrupted, stopped.executions], [true, 0]);
  assert.ok(!fs.existsSync(project.path('calls.jin')));
});
