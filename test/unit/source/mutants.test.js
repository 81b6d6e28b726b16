import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { edited, findMutants } from '../../../src/source/mutate/find-mutants.ts';
import { withSwitches } from '../../../src/source/mutate/switches.ts';
import { languagesOf, parse } from '../../../src/source/syntax/parse.ts';
import { ROOT } from '../../support/project.js';

const editsOf = (source) => findMutants('a.tsx', source).map((mutant) => edited(source, mutant));

const EDITS = {
  'let v = a+-b': ['let v = a- -b', 'let v = a+ +b'],
  'let v = a /* < */ < b': ['let v = a /* < */ <= b', 'let v = a /* < */ >= b'],
  'let v = a || b || c': ['let v = (a || b) && c', 'let v = (a && b) || c'],
  'let v = a ?? b': ['let v = a && b'],
  'let v = a && b ? c : d': [
    'true ? c : d',
    'false ? c : d',
    'true && b ? c : d',
    'a || b ? c : d',
    'a && true ? c : d',
  ].map((each) => `let v = ${each}`),
  'while (a) i++': ['while (false) i++', 'while (a) ;', 'while (a) i--'],
  'let v = () => { return!a }': ['let v = () => { ; }', 'let v = () => { return a }'],
  "let v = ['é', 0.1, 0xf, 1n]": [
    '[]',
    "['', 0.1, 0xf, 1n]",
    "['é', 1.1, 0xf, 1n]",
    "['é', 0.1, 0x10, 1n]",
    "['é', 0.1, 0xf, 2n]",
  ].map((each) => `let v = ${each}`),
  "let v = <a b='c'> d </a>": ["let v = <a b=''> d </a>", "let v = <a b='c'> fault </a>"],
  "let v = f('' as 'x')": ["let v = f('fault' as 'x')"],
  'let v = a * 1': ['let v = a * 2'],
};

for (const [source, edits] of Object.entries(EDITS))
  test(`the faults of ${source}`, () => assert.deepEqual(editsOf(source), edits));

const WITHOUT_FAULTS = [
  "'use strict'; import a from 'a'; export * from 'b'; const c = require('c'), d = import('d');",
  "type A = 'a' | 1; interface B { 'c': true } declare const d = 1; enum E { F = 1 }",
  "let v = { 'key': void 0, tagged: tag`text` }",
  "Object.defineProperty(exports, '__esModule', { value: true }); module.exports = a;",
  '// @jinsta ignore\nexport function f() { return 1 }',
  'class A extends B {\n  constructor() { super() }\n  // @jinsta ignore\n  f() { return 1 }\n}',
  'function $save() { f(1) }',
  'function f() { for (const a of b) { continue } switch (a) { default: break } return }',
  'A.prototype.f = function () {}',
];

for (const source of WITHOUT_FAULTS) test(`no fault in ${source}`, () => assert.deepEqual(editsOf(source), []));

test('real code still parses with its switches, and with each edit', () => {
  const folder = join(ROOT, 'src/source/mutate');
  let count = 0;
  for (const name of readdirSync(folder)) {
    const source = readFileSync(join(folder, name), 'utf8');
    const mutants = findMutants(name, source);
    for (const text of [withSwitches(source, mutants), ...mutants.map((each) => edited(source, each))])
      assert.doesNotThrow(() => parse(text, languagesOf(name)));
    count += mutants.length;
  }
  assert.ok(count > 500);
});
