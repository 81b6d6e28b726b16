import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { test } from 'node:test';
import { assertLikeNode } from '../support/like-node.js';
import { $save, $test, Project } from '../support/project.js';

test('ES modules link as they do in Node', (t) => {
  const files = {
    'counter.mjs':
      'export let count = 0; export function bump() { count++; return this; } export default function () {}',
    'barrel.mjs':
      "export * from './counter.mjs'; export * as all from './counter.mjs'; export { count as 'the count', default as anonymous } from './counter.mjs';",
    'even.mjs':
      "import { odd } from './odd.mjs'; export const ZERO = 0; export function even(n) { return n === 0 || odd(n - 1); } export class Late {}",
    'odd.mjs':
      "import { even, Late, ZERO } from './even.mjs'; export const early = even(2); export function odd(n) { return n !== 0 && even(n - 1); } export const late = () => [Late.name, ZERO];",
    'slow.mjs':
      "globalThis.order = ['slow']; await new Promise((done) => setTimeout(done, 5)); order.push('slept'); export const { a, b: [c] } = { a: 1, b: [2] };",
    'after.mjs': "import { c } from './slow.mjs'; order.push('after' + c); export default class {}",
    'old.cjs': "Object.defineProperty(exports, '__esModule', { value: true }); exports.named = 1; exports.default = 2;",
    'lazy.mjs': "export const made = new Function('return 3')();",
    'data.json': '{"a":[1]}',
  };
  const code = `import { count, bump, all, anonymous, 'the count' as again } from './barrel.mjs'; import * as barrel from './barrel.mjs';
    import { even } from './even.mjs'; import { early, late } from './odd.mjs'; import After from './after.mjs'; import old, { named } from './old.cjs';
    import data from './data.json' with { type: 'json' };`;
  const expressions = [
    '[count, bump(), count, again, all.count, anonymous.name]',
    '[Object.keys(barrel), String(barrel[Symbol.toStringTag])]',
    '[even(3), early, late()]',
    '[order, After.name]',
    '[old, named, data]',
    "(await import('./lazy.mjs')).made",
    "import('./none.mjs').catch((error) => error.code)",
    '[typeof require, typeof __dirname, this, import.meta.url.endsWith("/a.mjs")]',
  ];
  assertLikeNode(t, { files, code, expressions });
});

test('CommonJS loads as it does in Node', (t) => {
  const files = {
    'b.cjs': "exports.early = 1; exports.seen = { ...require('./c.cjs') }; if (true) return; exports.never = 1;",
    'c.cjs': "#!/usr/bin/env node\nmodule.exports = { fromB: require('./b.cjs').early };",
    'umd.js':
      "(function (root, make) { typeof module === 'object' ? (module.exports = make()) : (root.x = make()); })(this, function () { return function umd() { return 1; }; });",
    'child.cjs': 'module.exports = !module.parent;',
    'folder/index.js': 'this.viaThis = __filename.endsWith("folder/index.js");',
    'node_modules/pkg/package.json':
      '{"exports":{".":{"import":"./no.js","require":"./yes.js"},"./sub/*":"./lib/*.js"}}',
    'node_modules/pkg/yes.js': 'module.exports = "required";',
    'node_modules/pkg/lib/x.js': 'module.exports = "sub";',
    'package.json': '{"imports":{"#own":"./umd.js"}}',
  };
  const expressions = [
    "require('./b.cjs')",
    "require('./umd')()",
    "require('./folder')",
    "[require('pkg'), require('pkg/sub/x'), require('#own').name]",
    "(() => { try { require('absent') } catch (error) { return error.code } })()",
    "(await import('./c.cjs')).default",
    "((first) => [delete require.cache[require.resolve('./folder')], first === require('./folder')])(require('./folder'))",
    "require('./child.cjs')",
  ];
  assertLikeNode(t, { file: 'a.cjs', files, expressions });
});

const RESULTS = {
  'TypeScript: enums, namespaces, parameter properties, type imports, overloads': {
    'types.ts': 'export interface Shape { n: number } export const enum Size { Small = 1, Big }',
    'a.ts': `import { Shape, Size } from './types.js'; export { Shape } from './types.js';
      namespace N { export const twice = (n: number) => n * 2; } abstract class A { constructor(protected readonly n: number) {} abstract x(): void; }
      class B extends A { declare y: number; x() { return this.n satisfies number; } }
      function f(s: Shape): unknown; function f<T extends Shape>(this: void, s?: T) { return [N.twice(s!.n), new B(Size.Big).x()]; }`,
    call: 'f({ n: 2 } as Shape)',
    result: '[4,2]',
  },
  'experimental decorators, and fields that are assigned': {
    'tsconfig.json': '{"extends":"./base.json"}',
    'base.json': '{"compilerOptions":{"experimentalDecorators":true,"target":"es2020"}}',
    'a.ts': `function loud(_: object, __: string, d: PropertyDescriptor) { const m = d.value; d.value = function () { return m.call(this) + '!'; }; }
      class A { unset?: number; @loud say() { return 'hi'; } } const f = () => [new A().say(), Object.keys(new A())];`,
    call: 'f()',
    result: '["hi!",[]]',
  },
  'standard decorators, accessors and using': {
    'a.ts': `const loud = (m: () => string, { name }: ClassMethodDecoratorContext) => function (this: unknown) { return m.call(this) + String(name); };
      class A {\n  accessor n = 1;\n  @loud\n  say() { return 'hi '; }\n}
      function f() { const log = [new A().say(), new A().n]; { using r = { [Symbol.dispose]: () => log.push('freed') }; } return log; }`,
    call: 'f()',
    result: '["hi say",1,"freed"]',
  },
  'a CommonJS function that is imported with * as': {
    'inc.js': 'module.exports = (n) => n + 1;',
    'a.ts': "import * as inc from './inc'; const f = () => [inc(1), inc.default(2), inc instanceof Blob];",
    call: 'f()',
    result: '[2,3,false]',
  },
  'import = and export =': {
    'b.cts': 'export = { n: 1 };',
    'a.ts': "import b = require('./b.cjs'); const f = () => b.n;",
    call: 'f()',
    result: '1',
  },
  'CommonJS that requires an ES module, and a default that was compiled': {
    'b.js': "import c from './c.js'; export default c + 1; export const n = 5;",
    'c.js': 'exports.__esModule = true; exports.default = 1;',
    'a.js': "const b = require('./b'); const f = () => [b.default, b.n, b.__esModule];",
    call: 'f()',
    result: '[2,5,true]',
  },
  'classic JSX in a .js file, styles and assets': {
    'jsconfig.json': '{"compilerOptions":{"jsx":"react","jsxFactory":"h"}}',
    'a.module.css': '.big {}',
    'logo.png': '',
    'a.js':
      "import styles from './a.module.css'; import logo from './logo.png'; import 'pkg/theme.css';\nconst h = (tag, props) => [tag, props];\nconst f = () => <img class={styles.big} src={logo} />;",
    call: 'f()',
    result: '["img",{"class":"big","src":"logo.png"}]',
  },
  "the checkout's location stays out": {
    'src/a.js': 'export const f = () => [import.meta.url, __dirname, process.cwd()];',
    call: 'f()',
    result: '["file:///project/src/a.js","/project/src","/project"]',
  },
};

for (const [title, { call, result, ...files }] of Object.entries(RESULTS)) {
  test(title, (t) => {
    const project = new Project(t, files);
    const file = Object.keys(files).at(-1);
    assert.deepEqual(project.save(file, files[file], `${call};`).results(), [result]);
    assert.equal(project.report('check').results().includes(result), true);
  });
}

test('a React component rendered on the server is a result', (t) => {
  const project = new Project(t);
  project.link('react', 'react-dom');
  const code = `import { useState } from 'react';\nimport { renderToStaticMarkup } from 'react-dom/server';
    function Item({ label }: { label: string }) { const [n] = useState(2); return <li className="item">{label} × {n}</li>; }
    export const page = (labels: string[]) => renderToStaticMarkup(<ul>{labels.map((label) => <Item key={label} label={label} />)}</ul>);`;
  const { results } = project.save('page.tsx', code, 'page(["a"]); renderToStaticMarkup(<Item label="b" />);');
  assert.equal(results()[0], JSON.stringify('<ul><li class="item">a × 2</li></ul>'));
  project.jinsta('check');
  assert.deepEqual(project.checkWith('page.tsx', '"item"', '"row"', 1).names('regressed'), [
    'Item',
    'page',
    'renderToStaticMarkup(<Item label="b" />)',
  ]);
});

test('a workspace package is project code, from the root and from a subfolder', (t) => {
  const project = new Project(t, {
    'packages/math/package.json': '{"name":"math","main":"index.ts"}',
    'packages/math/index.ts': 'export const double = (n: number) => n * 2;',
    'node_modules/.keep': '',
  });
  symlinkSync(project.path('packages/math'), project.path('node_modules/math'), 'junction');
  project.save('apps/web/a.ts', "import { double } from 'math';\nconst f = (n: number) => double(n) + 1;", 'f(1);');
  project.replace('packages/math/index.ts', '* 2', '* 3');
  assert.deepEqual(project.report('check', 1).names('regressed'), ['double', 'f']);
  assert.deepEqual(project.report('check .', 1, { cwd: 'apps/web' }).names('regressed'), ['f']);
});

const NEEDS_SKIPPED = {
  'a method of it': ["const db = require('absent').connect();", 'return db.query();'],
  'its truth': ["const DEBUG = require('fs').existsSync('x');", 'return DEBUG ? 1 : 2;'],
  'the value itself': ["let { port } = JSON.parse(require('fs').readFileSync('x'));", 'return { port };'],
  'an import': ["import { query } from 'absent';", 'try { query(); } catch { return 0; }'],
  'a class': ["class Model extends require('absent').Base {}", 'return new Model();'],
  'a variable that a failed call would have set': [
    "let config; function init() { config = require('fs').readFileSync('x'); } init();",
    'return typeof config;',
  ],
  'a table that it would have filled': [
    "const all = new Set(); require('fs').readdirSync('.').forEach((name) => all.add(name));",
    'return all.has("a.js");',
  ],
  'an export': ["exports.pool = require('net').connect(1);", 'return exports.pool.size;'],
};

for (const [title, [statement, body]] of Object.entries(NEEDS_SKIPPED)) {
  test(`a skipped statement is named only for the call that needs ${title}`, (t) => {
    const project = new Project(t, {
      'a.js': `\n${statement}\nfunction needy() { ${body} }\nfunction free() { return 1; }${$save('needy(); free();')}`,
    });
    const report = project.report('run', 1);
    assert.deepEqual([report.names('problem'), report.problems.map(({ line }) => line)], [['needy'], [2]]);
    assert.match(report.message, /needs `.+` \(a\.js:2\), which was skipped/);
    assert.deepEqual(
      project.records().map(({ fn }) => fn),
      ['free'],
    );
  });
}

test("a dependency's syntax error is reported in that file", (t) => {
  const project = new Project(t, { 'b.js': 'export const n = 1;' });
  project.save('a.js', "import { n } from './b.js';\nconst f = () => n + 1;", 'f();');
  project.write({ 'b.js': '\nexport const n = ;' });
  assert.deepEqual(
    project.report('check', 1).problems.map(({ file, line }) => [file, line]),
    [['b.js', 2]],
  );
});

test('in a plain script, a name that two files declare is a problem', (t) => {
  const helper = 'function helper() { return 1; }';
  const project = new Project(t, {
    'b.js': helper,
    'a.js': `function f() { return [typeof window, helper()]; }${$test('f();')}`,
  });
  assert.deepEqual(project.report('run').results(), ['["undefined",1]']);
  project.write({ 'c.js': helper });
  assert.match(project.report('run', 1).message, /helper .* b\.js, c\.js/);
});

test('a timer that a module starts is no part of a call, unless the call waits for it', (t) => {
  const code =
    'setInterval(() => process.exit(1), 1); const ready = new Promise((done) => setTimeout(done, 50, 7));\nconst f = () => ready;\nconst g = () => 1;';
  assert.deepEqual(new Project(t).save('a.js', code, 'g(); f();').results(), ['1', 'resolves 7']);
});

test('state that a skipped server would only have used is still there', (t) => {
  const code =
    "let hits = 0, last; function handle(url) { last ??= url; return [++hits, last]; }\nrequire('http').createServer((request) => handle(request.url));";
  assert.deepEqual(new Project(t).save('a.js', code, 'handle("/");').results(), ['[1,"/"]']);
});
