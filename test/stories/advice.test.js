import assert from 'node:assert/strict';
import { test } from 'node:test';
import { $save, $test, Project } from '../support/project.js';

const DB = `const connect = () => require('net').connect(1);
exports.query = () => connect(); exports.open = () => connect(); exports.transaction = () => connect();`;
const IMPORTS = `import fs from 'node:fs'; import { exec, execFile, execSync, spawnSync } from 'node:child_process';
import { promisify } from 'node:util'; import https from 'node:https'; import db from 'db';
const connection = db.open(); const run = promisify(execFile);
`;
const waiting = (call) => `new Promise((done) => ${call})`;

// [an effect, what it gives once the line is pasted]
const EFFECTS = [
  [waiting("fs.writeFile('a', 'b', done)"), 'null'],
  [waiting("fs.readFile('a', 'utf8', (error, text) => done(JSON.parse(text)))"), '{}'],
  [waiting("exec('ls', (error, out) => done(out.trim()))"), '""'],
  [waiting("db.query('select (a, b', [1],\n  function (err, rows) {\n done([rows]); },\n)"), '[null]'],
  [waiting("connection.all('select', (error, rows) => done([rows]))"), '[null]'],
  ['db.transaction(async (tx) => tx.save())', 'null'],
  ['connection.transaction((tx) => tx.save())', 'null'],
  ["(await run('ls')).stdout.trim()", '""'],
  ["execSync('ls').toString()", '""'],
  ["spawnSync('ls').stdout.toString()", '""'],
  ["fs.promises.readdir('a')", '[]'],
];

test('the line that a problem prints answers in the way that the call waits', (t) => {
  const project = new Project(t, { 'node_modules/db/index.js': DB });
  const code = IMPORTS + EFFECTS.map(([effect], i) => `async function f${i}() {\n return ${effect}; }\n`).join('');
  const write = (probe, lines) => project.write({ 'a.js': code + EFFECTS.map((_, i) => probe(lines[i], i)).join('') });
  write((_, i) => $save(`await f${i}();`, `$test_${i}`), []);
  const lines = project
    .report('run', 1)
    .of('problem')
    .map(({ message }) => /that you want: (.*)/.exec(message)?.[1] ?? assert.fail(message));
  write((line, i) => $save(`${line} await f${i}();`, `$save_${i}`), lines);
  const given = project.report('run').calls.filter(({ name }) => /^f\d+$/.test(name));
  assert.deepEqual(
    given.map((call) => call.new),
    EFFECTS.map(([, result]) => `resolves ${result}`),
  );
});

test('no line is offered for a call that gives a stream', (t) => {
  const code =
    "const f = () => https.get('https://a.test/', () => {}).on('error', () => {});\nconst g = () => https.get('https://a.test/');";
  const project = new Project(t, { 'node_modules/db/index.js': DB, 'a.js': IMPORTS + code + $test('f(); g();') });
  const { message } = project.report('run', 1);
  assert.match(message, /https\.get is blocked/);
  assert.doesNotMatch(message, /that you want/);
});

test('names in scripts and paths are no secrets, and a password in a script is one', (t) => {
  const code = "const size = (file) => require('fs').readFileSync(file).length;";
  const project = new Project(t, {
    'views/reset_password/form.html': '<form action="/reset_password"><label>Password:</label><input type="password">',
    'keys.txt': 'this.key = event.key; this.password = options.password;var a={key:e.key,password:!0,secret:void 0};',
    'login.txt': 'this.password = "hunter2";',
  });
  const calls = "size('views/reset_password/form.html'); size('keys.txt');";
  assert.equal(project.save('a.js', code, calls, '--allow read').saved, 2);
  project.write({ 'a.js': code + $save("size('login.txt');") });
  assert.match(project.report('run --allow read', 1).message, /is a secret/);
});
