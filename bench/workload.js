// The project that the benchmarks run on: TypeScript modules of 10 functions, each with 10 saved results.
import { execFileSync, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const JINSTA = [process.execPath, fileURLToPath(new URL('../bin/jinsta.js', import.meta.url))];

const TEN = [...Array(10).keys()];
const names = TEN.map((f) => `shipping${f}`);
const parcel = (n) => `{ zone: 'zone-${n}', express: ${n % 2 === 0}, weights: [${n + 1}, ${n / 4}, 0.75] }`;

/** A `surcharge` other than 0 regresses the 10 calls of the first function. */
export function source(surcharge = 0) {
  const fn = (name, f) => `export function ${name}({ zone, express, weights }: Parcel) {
  let cost = ${f === 0 ? surcharge : 0};
  for (const weight of weights) cost += Math.ceil(weight) * ${f + 2};
  return { zone: zone.slice(5), cost: express ? cost * 1.5 : cost, heavy: weights[0] > 5 };
}\n`;
  return `interface Parcel { zone: string; express: boolean; weights: number[] }\n${names.map(fn).join('')}`;
}

const eachCall = (name, wrap) => TEN.map((n) => wrap(`${name}(${parcel(n)})`)).join('\n');
const probe = `function $save() {\n${names.map((name) => eachCall(name, (call) => `${call};`)).join('\n')}\n}\n`;

function bunTest(module) {
  const tests = names.map(
    (name) => `test('${name}', () => {\n${eachCall(name, (call) => `expect(${call}).toMatchSnapshot();`)}\n});`,
  );
  return `import { expect, test } from 'bun:test';\nimport { ${names} } from './${module}';\n${tests.join('\n')}\n`;
}

export class Workload {
  root = mkdtempSync(join(tmpdir(), 'jinsta-bench-'));
  env = { PATH: process.env.PATH, HOME: process.env.HOME, NO_COLOR: '1' };
  #started = [];

  /** `bun` is the path of Bun, to write the project for its snapshot tests instead. */
  constructor(calls, bun) {
    const modules = Array.from({ length: calls / 100 }, (_, m) => `m${m}`);
    this.useEmptyCache();
    mkdirSync(join(this.root, 'src'));
    this.write('package.json', '{}');
    for (const module of modules) {
      this.write(`src/${module}.ts`, source() + (bun ? '' : probe));
      if (bun) this.write(`src/${module}.test.ts`, bunTest(module));
    }
    this.time(bun ? [bun, 'test'] : [...JINSTA, 'run']);
    for (const module of modules) this.write(`src/${module}.ts`, source());
    for (const words of [
      'init',
      'add src package.json',
      '-c user.name=bench -c user.email=bench@example.com commit -m workload',
    ]) {
      this.time(['git', ...words.split(' ')]);
    }
  }

  useEmptyCache() {
    this.env.JINSTA_CACHE_DIR = mkdtempSync(join(this.root, '.cache-'));
  }

  write(file, text) {
    writeFileSync(join(this.root, file), text);
  }

  /** Milliseconds for a whole process, which must succeed. */
  time([program, ...args]) {
    const start = performance.now();
    execFileSync(program, args, { cwd: this.root, env: this.env, stdio: 'ignore' });
    return performance.now() - start;
  }

  start([program, ...args]) {
    const watching = new Watching(spawn(program, args, { cwd: this.root, env: this.env }));
    this.#started.push(watching);
    return watching;
  }

  /** jinsta writes to its cache as it leaves, so the folder goes only after it. */
  async end() {
    for (const { child } of this.#started) child.kill();
    await Promise.all(this.#started.map(({ closed }) => closed));
    rmSync(this.root, { recursive: true });
  }
}

class Watching {
  #text = '';
  #onOutput;
  #lastOutput = performance.now();

  constructor(child) {
    this.child = child;
    this.closed = new Promise((resolve) => child.on('close', resolve));
    const hear = (chunk) => {
      this.#lastOutput = performance.now();
      this.#text += chunk;
      this.#onOutput?.();
    };
    child.stdout.on('data', hear);
    child.stderr.on('data', hear);
  }

  /** Milliseconds from `act` until the output matches. */
  async until(pattern, act = () => {}) {
    this.#text = '';
    const start = performance.now();
    const seen = new Promise((resolve) => {
      this.#onOutput = () => pattern.test(this.#text) && resolve(this.#lastOutput);
    });
    act();
    const end = await Promise.race([seen, sleep(60_000, undefined, { ref: false })]);
    if (end === undefined) throw new Error(`Never printed ${pattern}:\n${this.#text.slice(-500)}`);
    return end - start;
  }

  async quiet(ms) {
    do await sleep(ms);
    while (performance.now() - this.#lastOutput < ms);
  }
}

/** Resident MiB and CPU milliseconds of a process and its children. Linux only. */
export function usage(pid) {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean).map(usage);
    const own = { MiB: Number(stat[21]) / 256, cpuMs: (Number(stat[11]) + Number(stat[12])) * 10 };
    return children.reduce((sum, each) => ({ MiB: sum.MiB + each.MiB, cpuMs: sum.cpuMs + each.cpuMs }), own);
  } catch {
    return { MiB: 0, cpuMs: 0 };
  }
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
