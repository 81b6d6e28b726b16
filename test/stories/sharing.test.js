// Cases may run on packages that another case has used. None may notice.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { $save, Project } from '../support/project.js';
import { inProcess } from '../support/sharing.js';

/** Large enough to be shared. */
const PADDING = `\n// ${'-'.repeat(100_000)}`;

/** For each hiding place: the package's code, a statement that changes it, and an expression that shows it. */
const STATES = {
  'a variable': ['let on = false; kit.set = () => { on = true; }; kit.get = () => on;'],
  'a closure': ['Object.assign(kit, ((on) => ({ set() { on = true; }, get: () => on }))(false));'],
  'a block': ['for (let on = false, i = 0; i < 1; i++) { kit.set = () => { on = true; }; kit.get = () => on; }'],
  'a hidden list': ['const list = []; kit.set = () => { list.push(1); }; kit.get = () => list.length > 0;'],
  'a Map': ['const map = new Map(); kit.set = () => { map.set(1, 1); }; kit.get = () => map.has(1);'],
  'a WeakMap': ['const map = new WeakMap(); kit.set = () => { map.set(kit, 1); }; kit.get = () => map.has(kit);'],
  'a private field': [
    'const it = new (class { #on = false; set() { this.#on = true; } get() { return this.#on; } })(); kit.set = () => it.set(); kit.get = () => it.get();',
  ],
  'a bound argument': [
    'const o = {}; kit.set = Object.assign.bind(null, o, { on: 1 }); kit.get = Reflect.has.bind(null, o, "on");',
  ],
  'typed bytes': ['const bytes = new Uint8Array(1); kit.set = () => { bytes[0] = 1; }; kit.get = () => bytes[0] > 0;'],
  "a function's property": ['function f() {} kit.set = () => { f.on = true; }; kit.get = () => !!f.on;'],
  "a plugin's hidden method": [
    'class A {} kit.set = () => { Object.defineProperty(A.prototype, "on", { value: 1, configurable: true }); }; kit.get = () => "on" in new A();',
  ],
  "a prototype's many late members": [
    'class A { a() {} } kit.set = () => { for (let i = 0; i < 50; i++) A.prototype["m" + i] = i; }; kit.get = () => Reflect.ownKeys(A.prototype).length;',
  ],
  'a frozen object': ['const o = {}; kit.set = () => { Object.freeze(o); }; kit.get = () => Object.isFrozen(o);'],
  "a built-in's prototype": ['kit.set = () => { Array.prototype.on = true; }; kit.get = () => !![].on;'],
  'the environment': ['const { env } = process; kit.set = () => { env.ON = "1"; }; kit.get = () => !!env.ON;'],
  "an object of Node's": [
    'const url = new URL("http://a.test/"); kit.set = () => { url.hash = "on"; }; kit.get = () => !!url.hash;',
  ],
  'a module that loads late': [
    'kit.set = () => { require("./late.js").on = true; }; kit.get = () => !!require("./late.js").on;',
  ],
};

const CASES = 12;
const probes = (body) => Array.from({ length: CASES }, (_, i) => $save(body(i), `$save_${i}`)).join('');

for (const [title, [code]] of Object.entries(STATES)) {
  test(`what a case leaves in ${title} excuses no other`, async (t) => {
    const source = `import kit from 'kit';
      export class A { constructor(n) { this.n = n; } run() { if (this.n >= 0) kit.set(); return kit.get(); } }`;
    const project = new Project(t, {
      'node_modules/kit/index.js': `const kit = module.exports; ${code}${PADDING}`,
      'node_modules/kit/late.js': '',
      'a.js': source + probes((i) => `new A(${i}).run();`),
    });
    project.jinsta('run');
    // Now only one case changes the state, and every other has regressed.
    project.write({ 'a.js': source.replace('this.n >= 0', 'this.n % 3 === 0') });
    const { regressed, shared } = await inProcess(t, project).check();
    assert.equal(regressed.length, (CASES * 2) / 3);
    assert.ok(shared > 0);
  });
}

test('cases share a DOM library and see nothing of each other, in the watcher too', async (t) => {
  const source =
    "export function add(n) { if (n >= 0) document.title = 'set'; document.body.append('x'); return document.title + document.body.textContent; }";
  const project = new Project(t, { 'jinsta.json': '{"dom":true}', 'a.js': source + probes((i) => `add(${i});`) });
  project.link('happy-dom');
  project.jinsta('run');
  project.write({ 'a.js': source });
  const next = await inProcess(t, project).watch();
  const first = await next();
  assert.equal(first.same.length, CASES);
  project.replace('a.js', 'n >= 0', 'n % 3 === 0');
  const second = await next();
  assert.equal(second.regressed.length, (CASES * 2) / 3);
  assert.ok(first.shared > 0 && second.shared > 0);
});

test('a package that only another case imports is not there', async (t) => {
  const source = "import 'kit';\nimport 'plugin';\nexport class A { run(n) { return [n, globalThis.plugged]; } }";
  const project = new Project(t, {
    'node_modules/kit/index.js': PADDING,
    'node_modules/plugin/index.js': 'globalThis.plugged = true;',
    ...Object.fromEntries(['a.js', 'b.js'].map((file) => [file, source + probes((i) => `new A().run(${i});`)])),
  });
  project.jinsta('run');
  project.write({ 'a.js': source, 'b.js': source.replace("import 'plugin';", '') });
  const { regressed, shared } = await inProcess(t, project).check();
  assert.ok(shared > 0);
  assert.deepEqual(
    regressed.map(({ file }) => file),
    Array(CASES).fill('b.js'),
  );
});

test('a barrel without side effects loads what is asked of it, and gives the same', (t) => {
  const project = new Project(t, {
    'node_modules/kit/package.json': '{"type":"module","sideEffects":false}',
    'node_modules/kit/index.js':
      "export * from './unused.js';\nexport * from './two.js';\nexport { default as slow } from './slow.js';",
    'node_modules/kit/unused.js': 'globalThis.unused = true; export const other = 1;',
    'node_modules/kit/two.js': 'export const two = 2;',
    'node_modules/kit/slow.js': 'export default await new Promise((done) => setTimeout(done, 5, 3));',
  });
  const code =
    "import './first.js';\nimport { slow, two } from 'kit';\nconst f = async () => [two, slow, globalThis.unused, Object.keys(await import('kit'))];";
  project.write({ 'first.js': 'Math.abs(1);' });
  assert.deepEqual(project.save('a.js', code, 'await f();').results(), [
    'resolves [2,3,undefined,["other","slow","two"]]',
  ]);
});

test('a call that needs what another left on a function is not saved to be made alone', (t) => {
  const project = new Project(t);
  const code =
    'function box() {}\nfunction put(it = box) { it.full = true; }\nfunction look(it = box) { return !!it.full; }';
  project.save('a.js', code, 'put(); look();');
  project.jinsta('check --name look');
  assert.ok(project.records().find(({ fn }) => fn === 'look').via);
});

test('the watcher does not run a case on a package that has been edited since it loaded', async (t) => {
  const project = new Project(t, { 'node_modules/kit/index.js': `exports.n = 1;${PADDING}` });
  const source = "import { n } from 'kit';\nexport class A { run(i) { return n + i; } }\n";
  project.write({ 'a.js': source + probes((i) => `new A().run(${i});`) });
  project.jinsta('run');
  // Only a case that differs tells whether it ran on used packages.
  project.write({ 'a.js': source.replace('n + i', 'n - i') });
  const next = await inProcess(t, project).watch();
  assert.ok((await next()).shared > 0);
  project.replace('node_modules/kit/index.js', '1', '2');
  project.write({ 'a.js': source });
  assert.equal((await next()).regressed.length, CASES);
});
