// Starts real servers on loopback, records a program that uses them, and judges edits once they have stopped.
import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { BIN, eventually } from './project.js';

export const PASSWORD = ['made', 'up', 'Heron', 41].join('-');

const listening = (server) => new Promise((done) => server.listen(0, '127.0.0.1', () => done(server.address().port)));

export async function freePort() {
  const server = createServer();
  const port = await listening(server);
  await new Promise((done) => server.close(done));
  return port;
}

/** Starts a program, waits until it prints `ready`, and gives the way to stop it, which gives all that it printed. */
async function started(t, program, args, ready, options, signal = 'SIGINT') {
  const child = spawn(program, args.map(String), options);
  let text = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (text += chunk));
  const ended = new Promise((done) => child.on('close', done));
  const stop = () => {
    child.kill(signal);
    return ended.then(() => text);
  };
  t.after(stop);
  await eventually(
    () => text.includes(ready),
    () => text,
  );
  return stop;
}

function pathOf(program) {
  const postgres = spawnSync('pg_config', ['--bindir'], { encoding: 'utf8' }).stdout?.trim();
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin', postgres ?? ''];
  return folders.map((folder) => join(folder, program)).find(fs.existsSync);
}

/** A test's options: it is skipped where the server isn't installed, except in `.ci/run`, which installs them all. */
export function needing(program) {
  return { skip: !pathOf(program) && !process.env.JINSTA_TEST_SERVERS && `${program} is not installed` };
}

/** Databases refuse to run as root. */
async function withData(t, start) {
  const data = fs.mkdtempSync(join(tmpdir(), 'jinsta-data-'));
  const user = { cwd: tmpdir(), ...(process.getuid() === 0 && { uid: 65534, gid: 65534 }) };
  if (user.uid) fs.chownSync(data, user.uid, user.gid);
  const server = await start(data, await freePort(), user);
  t.after(() => fs.rmSync(data, { recursive: true, force: true }));
  return server;
}

export function postgres(t) {
  return withData(t, async (data, port, user) => {
    execFileSync(pathOf('initdb'), ['-D', data, '-U', 'shop', '-A', 'trust', '--no-sync'], {
      ...user,
      stdio: 'ignore',
    });
    const args = ['-D', data, '-h', '127.0.0.1', '-p', port, '-k', data, '-F'];
    const stop = await started(t, pathOf('postgres'), args, 'ready to accept', user);
    return { url: `postgres://shop:${PASSWORD}@127.0.0.1:${port}/postgres`, stop };
  });
}

export function mariadb(t) {
  return withData(t, async (data, port, user) => {
    const common = ['--no-defaults', `--datadir=${data}`, '--innodb-log-file-size=4M'];
    execFileSync(pathOf('mariadb-install-db'), common, { ...user, stdio: 'ignore' });
    const args = [
      ...common,
      '--bind-address=127.0.0.1',
      `--port=${port}`,
      `--socket=${data}/socket`,
      '--skip-grant-tables',
    ];
    const stop = await started(t, pathOf('mariadbd'), args, 'ready for connections', user, 'SIGTERM');
    return { url: `mysql://shop:${PASSWORD}@127.0.0.1:${port}/test`, stop };
  });
}

export function redis(t) {
  return withData(t, async (data, port, user) => {
    const args = ['--bind', '127.0.0.1', '--port', port, '--dir', data, '--save', '', '--requirepass', PASSWORD];
    const stop = await started(t, pathOf('redis-server'), args, 'Ready to accept', user);
    return { url: `redis://:${PASSWORD}@127.0.0.1:${port}`, stop };
  });
}

export function mongodb(t) {
  return withData(t, async (data, port) => {
    const args = ['--bind_ip', '127.0.0.1', '--port', port, '--dbpath', data, '--nounixsocket'];
    const stop = await started(t, pathOf('mongod'), args, 'Waiting for connections', {});
    const { MongoClient } = await import('mongodb');
    const client = new MongoClient(`mongodb://127.0.0.1:${port}/shop`);
    await client.db().command({ createUser: 'shop', pwd: PASSWORD, roles: [] });
    await client.close();
    return { url: `mongodb://shop:${PASSWORD}@127.0.0.1:${port}/shop`, stop };
  });
}

/** An API that answers with `answer(method, url, body)` as JSON. */
export async function partner(t, answer) {
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify(answer(request.method, request.url, body)));
  });
  const stop = () => server.close().closeAllConnections();
  t.after(stop);
  return { url: `http://127.0.0.1:${await listening(server)}`, stop };
}

/** Records `node FILE`, which prints "listening", while `drive` sends it requests. Ends it with Ctrl-C, and gives the summary. */
export async function recordServer(t, project, drive, how = {}) {
  const { env, file = 'server.js', args = [], flags = [], node = 'node' } = how;
  const PORT = await freePort();
  const options = { cwd: project.root, env: { ...project.env, ...env, PORT } };
  const stop = await started(
    t,
    process.execPath,
    [BIN, 'record', ...flags, '--', node, file, ...args],
    'listening',
    options,
  );
  await drive(async (method, path, body, headers) => {
    const content = body && { body: JSON.stringify(body), headers: { 'content-type': 'application/json', ...headers } };
    const response = await fetch(`http://127.0.0.1:${PORT}${path}`, {
      method,
      headers,
      redirect: 'manual',
      ...content,
    });
    return { status: response.status, text: await response.text() };
  }, PORT);
  return stop();
}

/** The rules of the calls that fail after an edit, which is then taken back. */
export function rulesAfter(project, file, from, to) {
  const before = project.read(file);
  project.replace(file, from, to);
  const options = { cwd: project.root, env: project.env, encoding: 'utf8' };
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, 'check', '--reporter', 'json'], options);
  project.write({ [file]: before });
  assert.notEqual(status, 2, stderr);
  const failing = JSON.parse(stdout).calls.filter((call) => call.status !== 'same');
  assert.equal(status, failing.length > 0 ? 1 : 0, stdout);
  return [...new Set(failing.map(({ rule, status }) => (status === 'regressed' ? rule : status)))].sort();
}

/** Each edit is [from, to, ...the rules that it must break], and so a refactor names none. */
export function assertEdits(project, file, edits) {
  for (const [from, to, ...rules] of edits)
    assert.deepEqual(rulesAfter(project, file, from, to), rules, `${from} -> ${to}`);
}

export function assertSaved(project, summary, count) {
  assert.doesNotMatch(summary, /left out/);
  assert.ok(project.has('calls.jin'), summary);
  const { calls } = project.report('check --strict');
  assert.equal(calls.filter(({ name }) => name === '$request').length, count, summary);
  assert.ok(!project.read('calls.jin').includes(PASSWORD));
}
