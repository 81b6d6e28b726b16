import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertLikeNode } from '../support/like-node.js';
import { $test, Project } from '../support/project.js';

test('what older packages ask of Node is answered as Node does', (t) => {
  assertLikeNode(t, {
    file: 'a.cjs',
    code: "const { SlowBuffer } = require('buffer'); const punycode = require('punycode');",
    expressions: [
      'process.domain',
      "[require('vm').isContext({}), require('vm').isContext(globalThis)]",
      '!SlowBuffer || (typeof SlowBuffer.prototype === "object" && new SlowBuffer(3).length === 3)',
      "[punycode.toASCII('bücher.example'), punycode.decode('maana-pta')]",
      "punycode.ucs2.encode(punycode.ucs2.decode('a😀').reverse())",
      "punycode.decode('é-')",
    ],
  });
});

const TABLE = `const fs = require('fs'); const { promisify } = require('util'); const path = __dirname + '/table.dat';
const fd = fs.openSync(path, 'r');
exports.read = (...range) => { const into = Buffer.alloc(4, '.'); return [fs.readSync(fd, into, ...range), String(into)]; };
exports.size = () => fs.fstatSync(fd).size;
exports.later = async () => {
  const own = await promisify(fs.open)(path);
  const { bytesRead, buffer } = await promisify(fs.read)(own, Buffer.alloc(2), 0, 2, 1);
  const called = await new Promise((done) => fs.read(own, Buffer.alloc(1), (...reply) => done(reply)));
  return [bytesRead, String(buffer), called, await promisify(fs.close)(own)];
};
exports.absent = () => new Promise((done) => fs.open(path + 'x', 'r', (error) => done(error.code)));`;

test('a package reads its own file through a descriptor', (t) => {
  assertLikeNode(t, {
    file: 'a.cjs',
    files: { 'node_modules/table/index.js': TABLE, 'node_modules/table/table.dat': 'abcdef' },
    code: "const table = require('table');",
    expressions: [
      '[table.size(), table.read(1, 2, 3), table.read(), table.read({ offset: 1 }), table.read(0, 4, null)]',
      'table.later()',
      'table.absent()',
    ],
  });
});

test("opening a project's file takes --allow read, and opening one to write is blocked", (t) => {
  const code = `const fs = require('fs');
    const first = (flags) => { const into = Buffer.alloc(1); fs.readSync(fs.openSync('a.txt', flags), into); return into[0]; };`;
  const project = new Project(t, { 'a.txt': 'A', 'a.js': code + $test("first('r'); first('r+');") });
  assert.match(project.report('run', 1).message, /fs\.openSync is blocked.*--allow read/);
  const { calls } = project.report('run --allow read', 1);
  assert.deepEqual([calls[0].new, calls[1].status], ['65', 'problem']);
});
