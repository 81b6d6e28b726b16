// Where jinsta must agree with TypeScript and with Node's and bundlers' ways of finding a module.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { $test, Project } from '../support/project.js';

const tsconfig = (compilerOptions) => ({ 'tsconfig.json': JSON.stringify({ compilerOptions }) });
const METADATA = { experimentalDecorators: true, emitDecoratorMetadata: true };
const SPY = `const seen: string[] = [];
(Reflect as any).metadata = (key: string, type: any) => () => { if (key === 'design:type') seen.push(type.name); };
const column = (..._: any[]) => {};\n`;
const DUAL = {
  'node_modules/dual/package.json': '{"exports":{"import":"./m.mjs","require":"./c.cjs"}}',
  'node_modules/dual/m.mjs': 'export const half = "import";',
  'node_modules/dual/c.cjs': 'exports.half = "require";',
};
const HALF = "import { half } from 'dual';\nconst f = () => half;";
const COMPILED = { 'node_modules/lib/index.js': 'exports.__esModule = true; exports.default = 1;' };
const ESM = { 'package.json': '{"type":"module"}' };

const GIVES = [
  [
    'a variable that a namespace exports',
    '2',
    'namespace N { export let n = 1; export const up = () => n++; }\nconst f = () => (N.up(), N.n);',
  ],
  [
    'a namespace in two blocks',
    '3',
    'namespace N { export const a = 1; }\nnamespace N { export const b = a + 2; }\nconst f = () => N.b;',
  ],
  [
    'a computed member of an enum',
    '{"1":"N","S":"s","N":1}',
    "import { s, n } from './b';\nenum E { S = s, N = n }\nconst f = () => E;",
    { 'b.ts': "export const s = 's', n = 1;" },
  ],
  ['an ambient constant enum', '4', 'declare const enum E { A = 4 }\nconst f = () => E.A;'],
  [
    'imported types in metadata',
    '["Object","Shop","String","Number"]',
    `import { Order, Shop, Kind, Level } from './b';\n${SPY}class A { @column a: Order; @column b: Shop; @column c: Kind; @column d: Level }\nconst f = () => seen;`,
    {
      ...tsconfig(METADATA),
      'b.ts': "export interface Order {}\nexport class Shop {}\nexport enum Kind { A = 'a' }\nexport enum Level { A }",
    },
  ],
  [
    'a nullable type without strictNullChecks',
    '["String"]',
    `${SPY}class A { @column a: string | null }\nconst f = () => seen;`,
    tsconfig({ ...METADATA, strict: false }),
  ],
  [
    "the file's own type aliases in metadata",
    '["String","Number","Object"]',
    `${SPY}type Role = 'a' | 'b';\ntype Id = number;\ntype Key = Id;\nclass A { @column a: Role; @column b: Key; @column c: Role | Id }\nconst f = () => seen;`,
    tsconfig(METADATA),
  ],
  ['a dual package from CommonJS', '"require"', HALF, { ...DUAL, ...tsconfig({ module: 'node16' }) }],
  ['a dual package for a bundler', '"import"', HALF, { ...DUAL, ...tsconfig({ module: 'esnext' }) }],
  [
    'a default import under nodenext',
    '"object"',
    "import lib from 'lib';\nconst f = () => typeof lib;",
    { ...COMPILED, ...ESM, ...tsconfig({ module: 'nodenext' }) },
  ],
  [
    'a default import for a bundler',
    '"number"',
    "import lib from 'lib';\nconst f = () => typeof lib;",
    { ...COMPILED, ...ESM },
  ],
  [
    'a copy of a module for each query',
    'false',
    "import a from './b.js?1';\nimport b from './b.js?2';\nconst f = () => a === b;",
    { 'b.js': 'export default {};' },
  ],
  ['an encoded specifier', '1', "import a from './a%20b.js';\nconst f = () => a;", { 'a b.js': 'export default 1;' }],
  [
    "require's order of extensions",
    '1',
    "import a from './b.cjs';\nconst f = () => a;",
    { 'b.cjs': "module.exports = require('./c');", 'c.json': '1', 'c.jsx': 'module.exports = 2;' },
  ],
];
for (const [title, expected, code, files] of GIVES) {
  test(title, (t) => {
    const project = new Project(t, { ...files, 'a.ts': code + $test('f();') });
    assert.deepEqual(project.report('run').results(), [expected]);
  });
}

const FAILING =
  "import { readFileSync } from 'node:fs';\nconst d = (_: unknown): any => () => {};\nclass A { @d(readFileSync('x')) m() { return A; } }\nconst f = () => new A().m();";
const REFUSES = [
  [
    'an experimental decorator that fails',
    /readFileSync is blocked/,
    FAILING,
    tsconfig({ experimentalDecorators: true }),
  ],
  ['a standard decorator that fails', /readFileSync is blocked/, FAILING],
  [
    'an import of an unknown kind',
    /make of \.\/c\.yaml/,
    "import c from './c.yaml';\nconst f = () => c.n;",
    { 'c.yaml': 'n: 1' },
  ],
  [
    "an image's named export",
    /ReactComponent/,
    "import { ReactComponent } from './c.svg';\nconst f = () => typeof ReactComponent;",
  ],
  [
    'what neither compiler can do',
    /file of its own/,
    `${SPY}namespace N { export let n = 1; }\nclass A { @column a: string }\nconst f = () => N.n;`,
    tsconfig(METADATA),
  ],
  ['deep nesting', /too deeply/, `const f = () => ${'['.repeat(50_000)}${']'.repeat(50_000)};`],
  ['a long chain', /too deeply/, `const f = (x) => x${'+x'.repeat(200_000)};`],
];
for (const [title, message, code, files] of REFUSES) {
  test(`${title} is a problem`, (t) => {
    const project = new Project(t, { ...files, 'a.ts': code + $test('f();') });
    assert.match(project.report('run', 1).message, message);
  });
}

test('a syntax error after wide characters has its own line', (t) => {
  const broken = `// ${'語'.repeat(200)}\nconst b = ;\n${'//\n'.repeat(200)}`;
  const project = new Project(t, {
    'b.ts': broken,
    'a.js': `import { g } from './b.ts';\nconst f = () => g();${$test('f();')}`,
  });
  assert.equal(project.report('run', 1).problems[0].line, 2);
});

test('a tsconfig whose base is missing still gives its own options, and the run says so', (t) => {
  const project = new Project(t, {
    'tsconfig.json': '{"extends":"./.generated/base.json","compilerOptions":{"useDefineForClassFields":false}}',
    'a.ts': `class A { x?: number }\nconst f = () => Object.keys(new A());${$test('f()')}`,
  });
  assert.deepEqual(project.report('run').results(), ['[]']);
  assert.match(project.jinsta('run'), /tsconfig\.json can't be read whole \(.*base\.json/);
  project.write({ '.generated/base.json': '{}' });
  assert.doesNotMatch(project.jinsta('run'), /tsconfig/);
});

for (const [version, type] of [
  ['5.9.0', 'Date'],
  ['6.0.0', 'Object'],
]) {
  test(`metadata follows the default of strict in TypeScript ${version}`, (t) => {
    const project = new Project(t, {
      ...tsconfig(METADATA),
      'node_modules/typescript/package.json': JSON.stringify({ version }),
      'a.ts': `${SPY}class A { @column at!: Date | null }\nconst f = () => seen;${$test('f()')}`,
    });
    assert.deepEqual(project.report('run').results(), [`["${type}"]`]);
  });
}

test("a probe whose only TypeScript is a parameter's question mark is compiled as TypeScript", (t) => {
  const project = new Project(t, { 'a.ts': 'const one = () => 1;\nfunction $save(unused?) { one(); }' });
  assert.match(project.jinsta('run'), /saved 1 call/);
});
