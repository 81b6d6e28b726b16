// `jinsta explore` on what real projects have: inferred types, bytes, many exports, and a history in git.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { BIN, Project } from '../support/project.js';

const explored = (project, flags = '') => JSON.parse(project.jinsta(`explore --reporter json ${flags}`.trim()));

test('a type that is inferred from a zod schema gives the inputs', (t) => {
  const project = new Project(t, {
    'schema.ts': `import { z } from 'zod';
      export const Order = z.object({
        tier: z.enum(['basic', 'gold']),
        lines: z.array(z.object({ cents: z.number(), count: z.number() })),
        note: z.string().optional(),
      });
      export type Order = z.infer<typeof Order>;`,
    'total.ts': `import type { Order } from './schema.js';
      export function total({ tier, lines }: Order) {
        const sum = lines.reduce((all, { cents, count }) => all + cents * count, 0);
        return tier.startsWith('g') && sum > 900 ? sum - 100 : sum;
      }`,
  });
  project.link('zod');
  const { branches, findings } = explored(project, 'total.ts');
  assert.deepEqual([branches.reached, findings], [branches.total, []]);
  assert.deepEqual([...new Set(project.records().map(({ args }) => args[0].tier))].sort(), ['basic', 'gold']);
  project.checkWith('total.ts', 'sum - 100', 'sum + 100', 1);
});

test('typed arrays are real ones, and a size that a built-in turns down is no finding', (t) => {
  const project = new Project(t, {
    'a.ts': `export const peak = (samples: Float32Array) => (samples.length > 2 ? Math.max(...samples) : 0);
      export const head = (bytes: Uint8Array & { tag?: string }) => bytes.subarray(0, 1).length;
      export const zeros = (size: number) => (size > 2147483647 ? -1 : new Int16Array(size).length);
      export const digits = (radix: number) => (255).toString(radix);`,
  });
  assert.deepEqual(explored(project).findings, []);
  const tagsOf = (name) => new Set(project.records().flatMap(({ fn, args }) => (fn === name ? args[0].$ : [])));
  assert.deepEqual([...tagsOf('peak'), ...tagsOf('head')], ['Float32Array', 'Uint8Array']);
});

test('--changed explores the files that differ from the commit, and those that import them', (t) => {
  const project = new Project(t, {
    'rate.ts': 'export const rate = (years: number) => (years > 3 ? 5 : 2);',
    'interest.ts': "import { rate } from './rate.js';\nexport const interest = (years: number) => 10 * rate(years);",
    'other.ts': 'export const other = (count: number) => count + 2;',
  });
  project.git('init -q -b main', 'add .', 'commit -qm base');
  assert.equal(explored(project, '--changed').saved, 0);
  project.replace('rate.ts', '> 3', '> 4');
  explored(project, '--changed');
  assert.deepEqual([...new Set(project.records().map(({ fn }) => fn))].sort(), ['interest', 'rate']);
});

const MONEY = `export class Money {
  constructor(private cents: number) {}
  add(cents: number) { if (cents > 500) cents -= 7; this.cents += cents; }
  split(ways: number) { return ways < 2 ? [this.cents] : [Math.ceil(this.cents / ways), Math.floor(this.cents / ways)]; }
  format() { return this.cents >= 100 ? 'EUR ' + this.cents / 100 : this.cents + ' ct'; }
}`;

test('a class is not searched again in full for each function that makes one', (t) => {
  const makers = [2, 3, 4, 5].map((i) => `export const times${i} = (count: number) => new Money(count * ${i});`);
  const project = new Project(t, { 'money.ts': [MONEY, ...makers].join('\n') });
  const [alone, together] = ['--name times5', ''].map((flags) => explored(project, `--dry-run ${flags}`).executions);
  assert.ok(together < 3 * alone, `${together} executions for five exports, and ${alone} for one`);
});

test('what earlier files have covered is the same on any number of cores', (t) => {
  const users = Array.from({ length: 10 }, (_, i) => [
    `user${i}.ts`,
    `import { Money } from './money.js';\nexport const parts = (ways: number) => new Money(${60 + i}).split(ways);`,
  ]);
  const project = new Project(t, { 'money.ts': MONEY, ...Object.fromEntries(users) });
  explored(project, '--budget 100');
  project.checkWith('user9.ts', '69', '96', 1);
  const saved = project.read('calls.jin');
  project.remove('calls.jin');
  const command = ['-c', '0', process.execPath, BIN, 'explore', '--budget', '100'];
  const { error } = spawnSync('taskset', command, { cwd: project.root, env: project.env });
  if (error) t.diagnostic('There is no taskset to try one core with.');
  else assert.equal(project.read('calls.jin'), saved);
});

test('what is marked @internal is reached only through what is not', (t) => {
  const project = new Project(t, {
    'span.ts': `export class Span {
      /** @internal */
      constructor(private readonly ends: any[]) {}
      static of(from: number, to: number) { return new Span([from, Math.max(from, to)]); }
      /// @internal
      endAt(side: number) { return this.ends[side]; }
      get length() { return this.endAt(1) - this.endAt(0); }
    }`,
    'use.ts': "import type { Span } from './span.js';\nexport const twice = (span: Span) => 2 * span.length;",
  });
  explored(project);
  const code = project
    .records()
    .flatMap((record) => record.code ?? [])
    .join('\n');
  assert.match(code, /Span\.of\(/);
  assert.doesNotMatch(code, /new Span|endAt/);
  project.checkWith('span.ts', 'endAt(1) - ', 'endAt(1) + ', 1);
});
