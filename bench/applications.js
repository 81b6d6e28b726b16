// Times jinsta beside Vitest and Bun on cases, in one run. All are installed under the temp folder.
//   node bench/applications.js [objects] [services] [component]
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { BUN, installed, JINSTA, Project, peakOf, timeCheck, timeEdits } from './workload.js';

const LIBRARIES = ['zod@4', 'date-fns@4', 'lodash@4', 'react@19', 'react-dom@19', 'happy-dom@20'];
const TESTING = ['vitest@4', '@testing-library/react@16', '@testing-library/dom@10', `${BUN}@1`];
const packages = installed('jinsta-applications', [...LIBRARIES, ...TESTING]);
const range = (length) => [...Array(length).keys()];

/** `source(0)` is the code that is saved, and any other number regresses each of its cases. */
const WORKLOADS = {
  objects: {
    modules: 100,
    extension: 'ts',
    source: (extra) => `export class Subject {
  #seats = new Map<string, number>();
  book(row: string, count: number) {
    this.#seats.set(row, (this.#seats.get(row) ?? 0) + count);
    return this.#seats.size;
  }
  takings(price: number) {
    let seats = ${extra};
    for (const count of this.#seats.values()) seats += count;
    return seats * price;
  }
}\n`,
    cases: range(10).map((n) => ({
      setUp: 'const hall = new Subject();',
      checks: [`hall.book('A', ${n + 1})`, `hall.book('B${n}', 2)`, 'hall.takings(12)', `hall.takings(${n + 20})`],
    })),
    peers: ['vitest', 'bun'],
  },
  services: {
    modules: 20,
    extension: 'ts',
    source: (extra) => `import { addBusinessDays, format } from 'date-fns';
import lodash from 'lodash';
import { z } from 'zod';
const Booking = z.object({ guest: z.string().min(1), nights: z.number().int().min(1) });
export class Subject {
  constructor(private rates: { of(guest: string): Promise<number[]> }) {}
  async book(input: unknown) {
    const { guest, nights } = Booking.parse(input);
    const price = lodash.mean(await this.rates.of(guest)) * nights + ${extra};
    return { guest: lodash.capitalize(guest), price, due: format(addBusinessDays(new Date(2025, 2, 3), nights), 'yyyy-MM-dd') };
  }
}\n`,
    cases: range(5).map((n) => ({
      setUp: `const subject = new Subject({ of: async () => [80, ${n}] });`,
      checks: [1, 3].map((nights) => `await subject.book({ guest: 'guest ${n}', nights: ${nights} })`),
    })),
    peers: ['vitest', 'bun'],
  },
  component: {
    modules: 1,
    extension: 'tsx',
    dom: true,
    imports: "import { fireEvent, render } from '@testing-library/react';\n",
    source: (extra) => `import { useState } from 'react';
export function Subject() {
  const [count, setCount] = useState(0);
  return <button onClick={() => setCount(count + ${1 + extra})}>{count}</button>;
}\n`,
    cases: [
      {
        setUp: 'const { container } = render(<Subject />); fireEvent.click(container.firstChild);',
        checks: ['container'],
      },
    ],
    peers: ['vitest'],
  },
};

const vitest = [process.execPath, join(packages, 'vitest/vitest.mjs'), '--pool=threads', '--no-isolate'];
const bun = [join(packages, BUN, 'bin/bun'), 'test'];
const TOOLS = {
  jinsta: {
    save: [...JINSTA, 'run'],
    check: [...JINSTA, 'check'],
    watch: [...JINSTA, 'watch'],
    verdict: /Errors\[[1-9]/,
  },
  vitest: {
    runner: 'vitest',
    check: [...vitest, 'run'],
    watch: [...vitest, 'watch'],
    verdict: /Tests +[1-9]\d* failed/,
  },
  bun: { runner: 'bun:test', check: bun, watch: [...bun, '--watch', '--changed'], verdict: /\b[1-9]\d* fail/ },
};

function withCases({ source, cases, imports = '', dom, extension }, name, runner) {
  const bodies = (wrap) => cases.map(({ setUp, checks }) => [setUp, ...checks.map(wrap)].join('\n'));
  if (!runner) {
    const probes = bodies((check) => `${check};`).map(
      (body, n) => `${dom ? '// @jinsta dom\n' : ''}async function $save_${n}() {\n${body}\n}\n`,
    );
    return { [`src/${name}.${extension}`]: imports + source(0) + probes.join('') };
  }
  const tests = bodies((check) => `expect(${check}).toMatchSnapshot();`).map(
    (body, n) => `test('${n}', async () => {\n${body}\n});\n`,
  );
  const head = `${dom ? '// @vitest-environment happy-dom\n' : ''}import { expect, test } from '${runner}';\nimport { Subject } from './${name}';\n`;
  return {
    [`src/${name}.${extension}`]: source(0),
    [`src/${name}.test.${extension}`]: head + imports + tests.join(''),
  };
}

async function measure(workload, tool) {
  const { modules, extension, source } = workload;
  const project = new Project();
  symlinkSync(packages, join(project.root, 'node_modules'));
  project.write('tsconfig.json', '{"compilerOptions":{"jsx":"react-jsx","module":"esnext"}}');
  for (const m of range(modules))
    for (const entry of Object.entries(withCases(workload, `m${m}`, tool.runner))) project.write(...entry);
  const save = project.time(tool.save ?? tool.check);
  for (const m of range(modules)) project.write(`src/m${m}.${extension}`, source(0));
  project.commit();
  const row = { save, check: timeCheck(project, tool.check) };
  const watching = project.start(tool.watch);
  row.watchMiB = await peakOf(watching, async () => {
    await watching.quiet(1500 + row.check);
    row.watch = await timeEdits(watching, tool.verdict, (n) => project.write(`src/m0.${extension}`, source(n)), 1500);
  });
  await project.end();
  return row;
}

const rows = {};
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(WORKLOADS)) {
  console.error(`Timing ${name}, which takes a few minutes`);
  const own = await measure(WORKLOADS[name], TOOLS.jinsta);
  const rounded = (row) => Object.fromEntries(Object.entries(row).map(([key, value]) => [key, Math.round(value)]));
  rows[`${name}: jinsta`] = rounded(own);
  for (const peer of WORKLOADS[name].peers) {
    const row = await measure(WORKLOADS[name], TOOLS[peer]);
    const ratio = (key) => Number((own[key] / row[key]).toFixed(2));
    rows[`${name}: ${peer}`] = {
      ...rounded(row),
      'check ratio': ratio('check'),
      'watch ratio': ratio('watch'),
      'save ratio': ratio('save'),
    };
  }
}
console.log(`Node ${process.versions.node}; medians in milliseconds; a ratio is jinsta's time over the peer's`);
console.table(rows);
