// Runs the built CLI in throw-away projects.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = join(ROOT, 'bin/jinsta.js');

export const $save = (body, name = '$save') => `\nasync function ${name}() {\n${body}\n}\n`;
export const $test = (body) => $save(body, '$test');

/** Polls for a state. Nothing in the tests waits a fixed time for something to happen. */
export async function eventually(look, describe = () => look.toString()) {
  const deadline = Date.now() + 60_000;
  while (Date.now() < deadline) {
    const found = look();
    if (found) return found;
    await sleep(10);
  }
  assert.fail(`never happened: ${describe()}`);
}

/** A sandbox may still be writing to the cache, and `rm`'s own retries don't list a folder again. */
function removeFolder(path) {
  return eventually(() => {
    try {
      fs.rmSync(path, { recursive: true, force: true });
      return true;
    } catch (error) {
      if (!['ENOTEMPTY', 'EBUSY'].includes(error.code)) throw error;
    }
  });
}

function withQueries(report) {
  const of = (status) => report.calls.filter((call) => call.status === status);
  return {
    ...report,
    of,
    names: (status) => [...new Set(of(status).map((call) => call.name))].sort(),
    results: () => report.calls.filter((call) => call.direct).map((call) => call.new),
    message: report.problems.map((problem) => problem.message).join('\n'),
  };
}

class Running {
  stdout = '';
  stderr = '';
  #taken = 0;

  constructor(child) {
    this.child = child;
    child.stdout.on('data', (chunk) => (this.stdout += chunk));
    child.stderr.on('data', (chunk) => (this.stderr += chunk));
    this.exit = new Promise((resolve) => child.on('close', (code, signal) => resolve(code ?? signal)));
  }

  get reports() {
    return this.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => withQueries(JSON.parse(line)));
  }

  /** The next JSON report that passes `test`. */
  next(test = () => true) {
    const look = () => {
      for (const { reports } = this; this.#taken < reports.length; ) {
        const report = reports[this.#taken++];
        if (test(report)) return report;
      }
    };
    return eventually(look, () => `${test}\n${this.stdout.slice(-2000)}${this.stderr}`);
  }

  prints(text) {
    return eventually(
      () => this.stdout.includes(text),
      () => `${text}\nin\n${this.stdout}${this.stderr}`,
    );
  }
}

export class Project {
  #children = [];

  constructor(t, files = {}) {
    this.home = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'jinsta-test-')));
    this.root = join(this.home, 'project');
    this.env = { PATH: process.env.PATH, HOME: this.home, JINSTA_CACHE_DIR: join(this.home, 'cache') };
    t.after(async () => {
      for (const child of this.#children) child.kill('SIGKILL');
      await removeFolder(this.home);
    });
    this.write({ 'package.json': '{}', ...files });
  }

  path = (file) => join(this.root, file);
  has = (file) => fs.existsSync(this.path(file));
  read = (file) => fs.readFileSync(this.path(file), 'utf8');
  remove = (file) => fs.rmSync(this.path(file), { recursive: true });
  records = () =>
    this.read('calls.jin')
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => JSON.parse(line));

  write(files) {
    for (const [file, content] of Object.entries(files)) {
      fs.mkdirSync(dirname(this.path(file)), { recursive: true });
      fs.writeFileSync(this.path(file), content);
    }
  }

  replace(file, from, to) {
    assert.ok(this.read(file).includes(from), `${file} lacks ${from}`);
    this.write({ [file]: this.read(file).replace(from, () => to) });
  }

  /** Lets the project import packages that this repository has installed. */
  link(...packages) {
    fs.mkdirSync(this.path('node_modules'), { recursive: true });
    for (const name of packages)
      fs.symlinkSync(join(ROOT, 'node_modules', name), this.path(`node_modules/${name}`), 'junction');
  }

  /** Installs an older version, which this repository has under an `alias`, by the name that jinsta knows it by. */
  installAs(name, alias) {
    fs.cpSync(join(ROOT, 'node_modules', alias), this.path(`node_modules/${name}`), { recursive: true });
    // What it depends on is found a folder further up.
    fs.symlinkSync(join(ROOT, 'node_modules'), this.path('../node_modules'), 'junction');
  }

  /** Runs jinsta, asserts its exit code, and gives all that it printed. */
  jinsta(command, code = 0, { env, cwd = '.' } = {}) {
    const args = Array.isArray(command) ? command : command.split(' ');
    const options = {
      cwd: this.path(cwd),
      env: { ...this.env, ...env },
      encoding: 'utf8',
      timeout: 120_000,
      maxBuffer: 2 ** 28,
    };
    const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], options);
    assert.equal(status, code, `jinsta ${command}\n${stdout.slice(0, 3000)}${stderr}`);
    assert.doesNotMatch(stderr, /^\s+at /m, 'a stack trace');
    return stdout + stderr;
  }

  report(command, code = 0, options = {}) {
    return withQueries(JSON.parse(this.jinsta(`${command} --reporter json`, code, options)));
  }

  /** Saves the calls in `body`, and then deletes the probe. */
  save(file, code, body, flags = '') {
    this.write({ [file]: code + $save(body) });
    const report = this.report(`run ${flags}`.trim());
    this.write({ [file]: code });
    return report;
  }

  /**
   * Runs `check`, and asserts its outcome: 0 for a pass, 1 for a call that regressed or is missing, or 'problem'.
   * An exit code alone would take a slip in the test's own edit, such as a syntax error, for a caught bug.
   */
  check(outcome = 0) {
    const report = this.report('check', outcome === 0 ? 0 : 1);
    const caught = [...report.of('regressed'), ...report.of('missing')];
    if (outcome === 1) assert.ok(caught.length > 0, `No call regressed or is missing.\n${report.message}`);
    if (outcome === 'problem') assert.ok(report.problems.length > 0, 'There is no problem.');
    return report;
  }

  /** Checks the project with one edit in place. */
  checkWith(file, from, to, outcome) {
    const before = this.read(file);
    this.replace(file, from, to);
    const report = this.check(outcome);
    this.write({ [file]: before });
    return report;
  }

  start(command, env = {}, program = [process.execPath, BIN], options = {}) {
    const child = spawn(program[0], [...program.slice(1), ...command.split(' ')], {
      cwd: this.root,
      env: { ...this.env, ...env },
      ...options,
    });
    this.#children.push(child);
    return new Running(child);
  }

  /** Starts the watcher, and waits for its first run. */
  async watch(flags = '') {
    const watcher = this.start(`watch --reporter json ${flags}`.trim());
    watcher.first = await watcher.next();
    return watcher;
  }

  git(...commands) {
    const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
    const run = (command) =>
      spawnSync('git', [...identity, ...command.split(' ')], {
        cwd: this.root,
        env: { ...this.env, GIT_EDITOR: 'true' },
      });
    return commands.map((command) => run(command).status).at(-1);
  }
}
