// How `jinsta record` runs the command: its children, its stack and its folder.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { BIN, eventually, Project } from '../support/project.js';

const posix = { skip: process.platform === 'win32' };

function run(project, [program, ...args], env) {
  const options = { cwd: project.root, env: { ...project.env, ...env }, encoding: 'utf8' };
  return spawnSync(program, args, options);
}

/** Records a command, which must print and end as it does unrecorded. */
function recordAlike(project, command) {
  const plain = run(project, command);
  const recorded = run(project, [process.execPath, BIN, 'record', '--', ...command]);
  assert.equal(plain.status, 0, plain.stderr);
  assert.deepEqual([recorded.status, recorded.stdout], [0, plain.stdout], recorded.stderr);
  return recorded;
}

const WAYS = {
  ownEnv: "cp.execFileSync(process.execPath, ['child.js', way], { env: { A: '1' }, stdio })",
  emptyOptions: "await end(cp.spawn('node', ['child.js', way], { env: { ...process.env, NODE_OPTIONS: '' }, stdio }))",
  forked: "await end(cp.fork('child.js', [way], { env: { NODE_OPTIONS: '--no-warnings' }, execArgv: [] }))",
  inShell: "cp.execSync('NODE_OPTIONS=--no-warnings node child.js ' + way, { stdio })",
  inScript: "cp.execFileSync('sh', ['run.sh', way], { stdio })",
  byEnv: "cp.spawnSync('env', ['-u', 'NODE_OPTIONS', './child.js', way], { stdio })",
  byFirstLine: "cp.spawnSync('./child.js', [way], { env: { PATH: process.env.PATH, 'a-b': '1' }, stdio })",
  worker: "await end(new Worker('./child.js', { argv: [way] }))",
  workerEnv: "await end(new Worker('./child.js', { argv: [way], env: { A: '1' } }))",
  workerFlags: "await end(new Worker('./child.js', { argv: [way], execArgv: ['--no-warnings'] }))",
  workerShared: "await end(new Worker('./child.js', { argv: [way], execArgv: [], env: SHARE_ENV }))",
};

test('children and workers are followed, and see the environment and flags that they were given', posix, (t) => {
  const names = Object.keys(WAYS);
  const project = new Project(t, {
    'lib.js': names.map((name) => `exports.${name} = () => '${name}';`).join('\n'),
    'child.js': `#!/usr/bin/env node
      delete process.env.PWD; // Any shell on the way sets it.
      const seen = [require('./lib.js')[process.argv[2]](), Object.entries(process.env).sort(), process.execArgv];
      require('fs').writeSync(1, JSON.stringify(seen) + '\\n');`,
    'run.sh': 'export NODE_OPTIONS="--no-warnings --title=x"\nnode child.js "$1"\n',
    'main.js': `const cp = require('child_process'), { Worker, SHARE_ENV } = require('worker_threads'), stdio = 'inherit';
      const end = (child) => require('events').once(child, 'exit');
      (async () => {
        ${names.map((name) => `{ const way = '${name}'; ${WAYS[name]}; }`).join('\n')}
        console.log(String(cp.execFileSync('/usr/bin/env', { env: { A: '1' } })), cp.spawn('node', ['-v']).spawnargs);
        try { cp.execFileSync('node', ['-e', 'process.exit(1)']); } catch (error) { console.log(error.message); }
        console.log(process.env, process.execArgv);
      })();`,
  });
  fs.chmodSync(project.path('child.js'), 0o755);
  assert.doesNotMatch(recordAlike(project, ['node', 'main.js']).stderr, /could not follow/);
  assert.deepEqual(project.report('check').names('same'), names.sort());
});

test('a process that cannot be followed runs as it would, and is named with the cause', posix, (t) => {
  const permission = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const project = new Project(t, {
    'hi.js': "console.log('hi');",
    'run.sh': `NODE_OPTIONS= '${process.execPath}' hi.js\n`,
    'main.js': `const cp = require('child_process'), stdio = 'inherit';
      cp.execSync('sh run.sh', { stdio });
      cp.execFileSync('env', ['-i', process.execPath, 'hi.js'], { stdio });
      cp.execFileSync('node', ['${permission}', '-p', '1'], { stdio });
      cp.execSync('node ${permission} -p 2', { stdio });`,
  });
  const { stderr } = recordAlike(project, ['node', 'main.js']);
  assert.match(stderr, /could not follow `sh run.sh`: it sets NODE_OPTIONS/);
  assert.match(stderr, /could not follow `env -i .*: it clears the environment/);
  assert.match(stderr, /could not follow .*-p 1`.*-p 2`: Node's permission model/);
});

test('recursion gets as deep as it does unrecorded, and an endless one ends in a RangeError', posix, (t) => {
  const project = new Project(t, {
    'lib.js':
      'let depth = 0;\nfunction dive() { depth++; dive(); }\nexports.dive = dive;\nexports.depth = () => depth;',
    'dive.js': `const lib = require('./lib.js');
      try { lib.dive(); } catch (error) { require('fs').writeSync(1, (error instanceof RangeError && lib.depth()) + ' '); }`,
    'main.js': "require('./dive.js'); new (require('worker_threads').Worker)('./dive.js');",
    'run.sh': 'node main.js\nnode --version >/dev/null\n',
  });
  const depths = (command) => {
    const { status, stdout, stderr } = run(project, command);
    assert.equal(status, 0, stderr);
    assert.match(stdout, /^\d+ \d+ $/);
    return stdout.trim().split(' ').map(Number);
  };
  const recording = [process.execPath, BIN, 'record', '--dry-run', '--'];
  for (const command of [
    ['node', 'main.js'],
    ['node', '--stack-size=1500', 'main.js'],
    ['sh', 'run.sh'],
  ]) {
    const [plain, recorded] = [depths(command), depths([...recording, ...command])];
    assert.ok(recorded[0] >= plain[0] && recorded[1] >= plain[1], `${command}: ${recorded} for ${plain}`);
  }
  const limited = ['sh', '-c', 'ulimit -s 1536; exec "$@"', 'sh'];
  depths([...recording, ...limited, 'node', 'main.js']);
  depths([...limited, ...recording, 'node', 'main.js']);
});

test("the summary says when V8's coverage was measured", (t) => {
  const project = new Project(t, {
    'main.js': '',
    'inspect.mjs':
      "import { Session } from 'node:inspector/promises';\nconst session = new Session(); session.connect();\nawait session.post('Profiler.enable'); await session.post('Profiler.startPreciseCoverage');",
  });
  const says = (command, env) => /V8's coverage/.test(project.jinsta(`record -- node ${command}`, 0, { env }));
  assert.ok(says('inspect.mjs'));
  assert.ok(says('main.js', { NODE_V8_COVERAGE: join(project.home, 'coverage') }));
  assert.ok(says('--test --experimental-test-coverage main.js'));
  assert.ok(!says('main.js'));
});

test("the next run clears a killed recording's folder, and leaves a running one's", posix, async (t) => {
  const project = new Project(t, { 'main.js': "console.log('up'); process.stdin.resume();" });
  const env = { TMPDIR: join(project.home, 'temporary') };
  fs.mkdirSync(env.TMPDIR);
  const living = project.start('record -- node main.js', env);
  await living.prints('up');
  const kept = fs.readdirSync(env.TMPDIR);
  const killed = project.start('record -- node main.js', env, undefined, { detached: true });
  await killed.prints('up');
  process.kill(-killed.child.pid, 'SIGKILL');
  await killed.exit;
  assert.equal(fs.readdirSync(env.TMPDIR).length, 2);
  project.jinsta('record -- node --version', 0, { env });
  assert.deepEqual(fs.readdirSync(env.TMPDIR), kept);
  living.child.stdin.end();
  await eventually(() => fs.readdirSync(env.TMPDIR).length === 0);
});

test('what would lose the recording is said before the command runs', (t) => {
  const project = new Project(t, { 'main.js': "require('fs').writeFileSync('ran', '');" });
  const refusal = (TMPDIR) => project.jinsta('record -- node main.js', 2, { env: { TMPDIR, TEMP: TMPDIR } });
  assert.match(refusal(project.path('nowhere')), /nowhere doesn't exist.*TMPDIR/);
  assert.match(refusal(project.path('main.js')), /main.js (can't be written to|doesn't exist).*TMPDIR/);
  fs.writeFileSync(project.path('calls.jin'), '{"jinsta":2}\n', { mode: 0o444 });
  assert.match(project.jinsta('record -- node main.js', 2), /read-only.*--dry-run/);
  assert.ok(!project.has('ran'));
  project.jinsta('record --dry-run -- node main.js');
  assert.ok(project.has('ran'));
});
