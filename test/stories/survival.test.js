import assert from 'node:assert/strict';
import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { test } from 'node:test';
import { $save, BIN, eventually, Project } from '../support/project.js';

const F = 'const f = (n) => n;\n';
const onLinux = { skip: process.platform !== 'linux' && 'reads /proc' };

const childrenOf = (pid) => readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
const stateOf = (pid) => {
  try {
    return /\) (\w)/.exec(readFileSync(`/proc/${pid}/stat`, 'utf8'))[1];
  } catch {
    return 'Z';
  }
};

for (const signal of ['SIGINT', 'SIGTERM', 'SIGKILL']) {
  test(`${signal} leaves no process behind, even one in an endless loop`, onLinux, async (t) => {
    const project = new Project(t);
    project.save('a.js', F, 'f(1);');
    const watcher = await project.watch('--timeout 600000');
    const [sandbox] = childrenOf(watcher.child.pid);
    project.replace('a.js', '=> n', '=> { for (;;); }');
    let busy = 0;
    await eventually(() => {
      busy = stateOf(sandbox) === 'R' ? busy + 1 : 0;
      return busy > 30;
    });
    watcher.child.kill(signal);
    await eventually(() => stateOf(sandbox) === 'Z');
  });
}

test('a closed pipe ends the watcher quietly', onLinux, async (t) => {
  const project = new Project(t);
  project.save('a.js', F, 'f(1);');
  const watcher = await project.watch();
  const [sandbox] = childrenOf(watcher.child.pid);
  watcher.child.stdout.destroy();
  project.replace('a.js', '=> n', '=> 2');
  assert.deepEqual([await watcher.exit, watcher.stderr], [141, '']);
  await eventually(() => stateOf(sandbox) === 'Z');
});

test('a sandbox that is killed is started again', onLinux, async (t) => {
  const project = new Project(t);
  project.save('a.js', F, 'f(1);');
  const watcher = await project.watch();
  process.kill(Number(childrenOf(watcher.child.pid)[0]), 'SIGKILL');
  project.replace('a.js', '=> n', '=> 2');
  assert.deepEqual((await watcher.next()).results(), ['2']);
});

test('writers at once lose nothing', async (t) => {
  const files = ['a.js', 'b.js', 'c.js', 'd.js', 'e.js'];
  const project = new Project(t, Object.fromEntries(files.map((file) => [file, F + $save('f(1); f(f);')])));
  assert.deepEqual(await Promise.all(files.map((file) => project.start(`run ${file}`).exit)), [0, 0, 0, 0, 0]);
  assert.equal(project.records().length, 15);
  assert.deepEqual(
    readdirSync(project.root).filter((name) => name.startsWith('.')),
    [],
  );
});

test("a live writer is waited for, and a killed one's half-written file is cleared away", async (t) => {
  const project = new Project(t, { 'a.js': F + $save('f(1);') });
  const rival = project.start('-', {}, [process.execPath, '-e', 'setInterval(() => {}, 1000)']);
  const claim = `.calls.jin.${hostname().replace(/\W/g, '_')}.${rival.child.pid}.1.tmp`;
  project.write({ [claim]: '{"jinsta":1}\n{"cut' });
  const writer = project.start('run');
  await eventually(() => readdirSync(project.root).some((name) => name.includes(`.${writer.child.pid}.`)));
  assert.ok(!project.has('calls.jin'));
  rival.child.kill('SIGKILL');
  assert.deepEqual([await writer.exit, project.records().length, existsSync(project.path(claim))], [0, 1, false]);
});

test('a read-only calls.jin or a full disk leaves the file whole', {
  skip: process.platform === 'win32',
}, async (t) => {
  const project = new Project(t);
  project.save('a.js', F, 'f(1);');
  const whole = project.read('calls.jin');
  project.write({ 'a.js': F + $save('f("x".repeat(50000));') });
  chmodSync(project.path('calls.jin'), 0o444);
  assert.match(project.jinsta('run', 2), /calls\.jin can't be written \(the file is read-only\)/);
  chmodSync(project.path('calls.jin'), 0o644);
  // A limit on file size fails a write half-way, as a full disk does.
  const limited = project.start('run', {}, ['sh', '-c', 'ulimit -f 20; exec "$0" "$@"', process.execPath, BIN]);
  assert.equal(await limited.exit, 2);
  assert.match(limited.stderr, /Free some disk space/);
  assert.deepEqual([project.read('calls.jin'), readdirSync(project.root).length], [whole, 3]);
});
