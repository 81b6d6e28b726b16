import assert from 'node:assert/strict';
import { test } from 'node:test';
import { scanProbes } from '../../../src/source/analyse/probes.ts';
import { blankProbes, stripProbes } from '../../../src/source/strip.ts';

const FORMS = [
  'function $test() {}',
  'export async function $save() {}',
  'export default function $test() {}',
  'const $test_a = () => 1;',
  'export let $save = async function () {};',
  '$test = function () {};',
  'exports.$save_b = () => {};',
  'module.exports.$test = () => {};',
  'const $test = (() => {}) as () => void;',
];

test('every form of probe is found', () => {
  for (const form of FORMS) assert.equal(scanProbes('a.ts', form).probes.length, 1, form);
});

test('what only looks like a probe is none', () => {
  const { probes, nested } = scanProbes(
    'a.js',
    '// function $test() {}\nconst s = "function $save() {}", $tester = () => 1, $test = 1;\nif (s) { function $save() {} }',
  );
  assert.deepEqual([probes, nested], [[], [{ identifier: '$save', line: 3 }]]);
});

test("a case is named by its first parameter's default, else by its suffix", () => {
  const { probes } = scanProbes(
    'a.js',
    'function $save_a(name = "empty cart") {}\nfunction $save_big() {}\nfunction $save() {}',
  );
  assert.deepEqual(
    probes.map(({ source }) => source.name),
    ['empty cart', 'big', null],
  );
});

test('a case keeps the imports that it needs, and is the same as $test and as $save', () => {
  const imports =
    "import a, { b as c, d, type T } from './x';\nimport * as e from 'e';\nconst { f, g: h } = require('f'), { i } = 1;\nconst j = require('j').k;\n";
  const [{ source }] = scanProbes('a.ts', `${imports}function $test(x: T) { a(c, e.d, { j }); }`).probes;
  assert.deepEqual(source, {
    name: null,
    imports: [
      'import * as e from "e";',
      'import a from "./x";',
      'import { b as c } from "./x";',
      'let j = require("j").k;',
    ],
    code: 'function $save(x: T) { a(c, e.d, { j }); }',
  });
});

const STRIPPED = [
  ['f();\n\nfunction $test() {\n  f();\n}\n', 'f();\n'],
  ['f();\r\n\r\nconst $test = () => f();\r\n\r\ng();', 'f();\r\n\r\ng();'],
  ['\ufefffunction $test() {}\nf();', '\ufefff();'],
  ['f(); function $test() {} // mine\n', 'f(); // mine\n'],
  ['const a = 1, $test = () => {}, b = 2;', 'const a = 1, b = 2;'],
  ["import { a, b, c } from 'x';\nb();\nfunction $test() { a(c); }", "import { b } from 'x';\nb();\n"],
  ["import a, { b } from 'x';\nb();\nfunction $test() { a(); }", "import { b } from 'x';\nb();\n"],
  ["import a, { b } from 'x';\na();\nfunction $test() { b(); }", "import a from 'x';\na();\n"],
  [
    "import { unused } from 'x';\nimport 'y';\nimport type { T } from 'z';\nfunction $test(t: T) {}",
    "import { unused } from 'x';\nimport 'y';\n",
  ],
  [
    "const { a, b } = require('x');\nconst c = require('c');\nb();\nfunction $test() { a(c); }",
    "const { b } = require('x');\nb();\n",
  ],
  ["import { a } from 'x';\nexport { a };\nfunction $test() { a(); }", "import { a } from 'x';\nexport { a };\n"],
  ["import { a } from 'x';\nconst o = { a };\nfunction $test() { a(); }", "import { a } from 'x';\nconst o = { a };\n"],
  ['function f() {}\nfunction $test() {}\nexport { f, $test };', 'function f() {}\nexport { f };'],
  ['function $test() {}\nmodule.exports = { $test, f };', 'module.exports = { f };'],
  ['let a = b\nconst $test = () => {}\n;[a].map(f)\n', 'let a = b\n;[a].map(f)\n'],
  ['let a = b\nfunction $test() {}\n;(f)()\n', 'let a = b\n;(f)()\n'],
  ['let a = b\nfunction $test() {}\nfunction $save() {};\n`a`.trim()\n', 'let a = b\n;`a`.trim()\n'],
  ["let a = b\nconst c = require('c')\n;/a/.test(a)\nfunction $test() { c() }\n", 'let a = b\n;/a/.test(a)\n'],
  ['let a = b;\nfunction $test() {}\n[a].map(f);\n', 'let a = b;\n[a].map(f);\n'],
];

for (const [before, after] of STRIPPED) {
  test(`strip: ${JSON.stringify(before)}`, () => {
    const scan = scanProbes('a.ts', before);
    assert.equal(stripProbes(scan, scan.probes, before), after);
    assert.equal(blankProbes(scan, before).split('\n').length, before.split('\n').length);
  });
}

test('an import stays while another probe needs it', () => {
  const source = "import { a } from 'x';\nfunction $test() { a(); }\nfunction $save() { a(); }\n";
  const scan = scanProbes('a.js', source);
  assert.equal(stripProbes(scan, [scan.probes[0]], source), "import { a } from 'x';\nfunction $save() { a(); }\n");
});
