// The projects that the benchmarks run on, and the ways of timing them.
import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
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

export const BUN = `@oven/bun-${process.platform}-${process.arch.replace('arm64', 'aarch64')}`;
const [CHECKS, EDITS] = [5, 15];

/** Installs packages once, under the temp folder, and gives their node_modules. */
export function installed(name, specs) {
  const home = join(tmpdir(), name);
  const isThere = (spec) => existsSync(join(home, 'node_modules', spec.replace(/(?<=.)@.*/, '')));
  if (!specs.every(isThere)) execFileSync('npm', ['install', '--prefix', home, ...specs], { stdio: 'ignore' });
  return join(home, 'node_modules');
}

/** A project in a temporary folder. */
export class Project {
  root = mkdtempSync(join(tmpdir(), 'jinsta-bench-'));
  env = { PATH: process.env.PATH, HOME: process.env.HOME, NO_COLOR: '1' };
  #started = [];

  constructor() {
    this.useEmptyCache();
    mkdirSync(join(this.root, 'src'));
    this.write('package.json', '{}');
    this.write('.gitignore', 'node_modules\n.cache-*\n');
  }

  commit() {
    for (const words of ['init', 'add .', '-c user.name=bench -c user.email=bench@example.com commit -m workload'])
      this.time(['git', ...words.split(' ')]);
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

/** TypeScript modules of 10 functions, each with 10 saved results. */
export class Workload extends Project {
  /** `bun` is the path of Bun, to write the project for its snapshot tests instead. */
  constructor(calls, bun) {
    super();
    const modules = Array.from({ length: calls / 100 }, (_, m) => `m${m}`);
    for (const module of modules) {
      this.write(`src/${module}.ts`, source() + (bun ? '' : probe));
      if (bun) this.write(`src/${module}.test.ts`, bunTest(module));
    }
    this.firstSave = this.time(bun ? [bun, 'test'] : [...JINSTA, 'run']);
    for (const module of modules) this.write(`src/${module}.ts`, source());
    this.commit();
  }
}

export function timeCheck(project, command, before = () => {}) {
  // The second run leaves bytecode in the cache.
  for (let i = 0; i < 2; i++) project.time(command);
  return median(
    Array.from({ length: CHECKS }, () => {
      before();
      return project.time(command);
    }),
  );
}

export async function timeEdits(watching, verdict, edit, pauseMs = 300) {
  const times = [];
  for (let n = 1; n <= EDITS; n++) {
    await watching.quiet(pauseMs);
    times.push(await watching.until(verdict, () => edit(n)));
  }
  return median(times);
}

export async function peakOf(running, work) {
  let peak = 0;
  const sampler = setInterval(() => (peak = Math.max(peak, usage(running.child.pid).MiB)), 10);
  await work();
  clearInterval(sampler);
  return peak;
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
