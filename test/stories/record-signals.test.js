import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { BIN, eventually, Project } from '../support/project.js';
import { inTerminal, noTerminal } from '../support/terminal.js';

const SIGNALS = 'INT TERM HUP QUIT USR1 USR2 WINCH ALRM PIPE TSTP CONT'.split(' ').map((name) => `SIG${name}`);

// jinsta passes signals on in order, so once SIGURG is here, no other is still on its way.
const FILES = {
  'lib.js': 'exports.twice = (n) => n * 2;',
  'main.js': `require('./lib.js').twice(1);
    for (const signal of ${JSON.stringify(SIGNALS)}) process.on(signal, () => console.log('got ' + signal));
    process.on('SIGURG', () => setImmediate(process.exit));
    process.stdin.on('data', (line) => console.log('read ' + String(line).toUpperCase()));
    console.log('up ' + process.ppid + ' ' + process.pid + '.');`,
};

const idsIn = async (running) => (await eventually(() => /up (\d+) (\d+)\./.exec(running.stdout))).slice(1).map(Number);
const received = ({ stdout }) => stdout.match(/(?<=got )\w+/g) ?? [];

test('each signal reaches the program once, from jinsta or its group', {
  skip: process.platform !== 'linux',
}, async (t) => {
  const project = new Project(t, FILES);
  const running = project.start('record -- node main.js', {}, undefined, { detached: true });
  const [jinsta] = await idsIn(running);
  const sent = [];
  for (const target of [jinsta, -jinsta, jinsta])
    for (const signal of SIGNALS) {
      // A SIGCONT drops a stop signal that still waits, and the other way round, so each must have arrived first.
      sent.push(signal);
      process.kill(target, signal);
      await eventually(() => received(running).length >= sent.length);
    }
  process.kill(jinsta, 'SIGURG');
  assert.equal(await running.exit, 0);
  assert.deepEqual(received(running), sent);
  assert.deepEqual(project.report('check').results(), ['2']);
});

test("the command reads the terminal, and gets its keys' signals once", { skip: noTerminal }, async (t) => {
  const running = inTerminal(new Project(t, FILES), 'record -- node main.js', { SHELL: '/bin/bash' });
  const [jinsta] = await idsIn(running);
  running.press('typed\n');
  await running.prints('read TYPED');
  running.press('\x03');
  await running.prints('got SIGINT');
  process.kill(jinsta, 'SIGURG');
  await running.prints('exit 0');
  assert.deepEqual(received(running), ['SIGINT']);
});

test('jinsta stops and goes on with the command', { skip: noTerminal }, async (t) => {
  const project = new Project(t, {
    'main.js': `console.log('up ' + process.ppid + ' ' + process.pid + '.'); process.stdin.once('data', () => process.exit(5));`,
  });
  const shell = project.start('/dev/null', { TERM: 'dumb', SHELL: '/bin/sh' }, ['script', '-qc', 'bash --norc -i']);
  const type = (keys) => shell.child.stdin.write(keys);
  type(`'${process.execPath}' '${BIN}' record -- node main.js\n`);
  const ids = await idsIn(shell);
  const states = () => ids.map((id) => / (\w) /.exec(readFileSync(`/proc/${id}/stat`, 'utf8'))[1]);
  type('\x1a');
  await shell.prints('Stopped');
  assert.deepEqual(states(), ['T', 'T']);
  type('fg; echo "ended $?"; exit\n');
  await eventually(() => !states().includes('T'));
  type('go\n');
  await shell.prints('ended 5');
});
