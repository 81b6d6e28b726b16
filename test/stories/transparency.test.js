import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertLikeNode } from '../support/like-node.js';
import { $test, Project } from '../support/project.js';

const FORMS = `
function plain(a, b) { return a + b }
const CSS = \`
@media print {}\`
function defaults(a, { b, c = 3 } = {}, [d] = [4], ...rest) { return [a, b, c, d, rest] }
function commented(a /* ) */, b = ')' /* ) */,) // )
{ return a + b }
const bare = x => y => x + y
const none = () => ({ a: 1 })
const trailing = (a, b,) => [a, b]
const patterned = ({ a }, b = a * 2) => { return a + b }
const strictArrow = (a) => { 'use strict'; return a }
const asyncBare = async x => x
async function asyncDefaults({ a }, b = 2) { return a + b }
function* gen(a, b = 2) { const got = yield a; yield; yield* [got, b]; return 9 }
function* noParams() {}
async function* asyncGen({ n }) { yield n; yield* gen(5); yield Promise.resolve(7) }
class Base { static #count = 0; #secret = 1; field = plain(1, 2); arrow = () => this.field
  constructor(n = 1) { this.n = n; this.target = new.target.name; Base.#count++ }
  get secret() { return this.#secret } set secret({ to }) { this.#secret = to }
  #hidden() { return 'hidden' } reveal() { return this.#hidden() } static make() { return new this() }
  *[Symbol.iterator]() { yield this.n } describe() { return 'base' } }
class Derived extends Base { constructor({ n }) { super(n); this.extra = true } describe() { return super.describe() + '+' } *more() { yield super.describe() } }
class Other extends Base { constructor() { return { other: true } } }
const object = { __proto__: { hi() { return 'hi' } }, hi() { return super.hi() + '!' }, get x() { return 1 }, ['com' + 'puted'](a) { return a } }
const ALL = [plain, defaults, commented, bare, bare(1), none, trailing, patterned, strictArrow, asyncBare, asyncDefaults, gen, noParams,
  asyncGen, Base, Derived, Base.make, new Base().arrow, object.hi, object.computed, Object.getOwnPropertyDescriptor(Base.prototype, 'secret').set]
`;

test('functions keep their name, length, text and kind', (t) => {
  const about = ['f.name', 'f.length', 'String(f)', 'f.constructor.name', "'prototype' in f"];
  assertLikeNode(t, {
    code: FORMS,
    expressions: [
      ...about.map((each) => `ALL.map((f) => ${each})`),
      '[Date.name, Date.length, new Date(0).constructor === Date]',
    ],
  });
});

test('every form of function gives what it gives in Node', (t) => {
  const expressions = [
    'defaults(1)',
    'defaults(1, { b: 2 }, [5], 6, 7)',
    'defaults(1, null)',
    'commented(1)',
    'bare(1)(2)',
    'none()',
    'trailing(1)',
    'patterned({ a: 1 })',
    'patterned()',
    'strictArrow(1)',
    'asyncBare(1)',
    'asyncDefaults({ a: 1 })',
    'asyncDefaults().catch((e) => e.message)',
    '((g) => [g.next(), g.next("x"), g.next(), g.next(), g.next()])(gen(1))',
    '((g) => [g.next(), g.return(3), g.next()])(gen(1))',
    'asyncGen()',
    '(async () => { const all = []; for await (const x of asyncGen({ n: 1 })) all.push(x); return all })()',
    'new Derived({ n: 4 })',
    'new Derived()',
    'Derived.make()',
    'new Other()',
    '[...new Derived({ n: 2 }), ...new Derived({}).more()]',
    '((b) => { b.secret = { to: 5 }; return [b.secret, b.reveal(), b.arrow()] })(new Base())',
    '[object.hi(), object.x, object.computed(1)]',
    'Base()',
  ];
  assertLikeNode(t, { code: FORMS, expressions });
});

test('sloppy code keeps its `this`, `arguments` and hoisting', (t) => {
  const code = `
    function self() { return this === globalThis }
    function boxed() { return typeof this }
    function strict() { 'use strict'; return this }
    function aliased(a) { arguments[0] = 2; a += 1; return [a, arguments[0], arguments.length] }
    function hoisted() { return [early(), typeof late, inner(1)]; function early() { return 1 } var late = 1; function inner(a) { var a; return a } }
    function twice() { var f = 1; function f() {} function g() { return 1 } function g() { return 2 } return [f, g()] }
    var n = 'outer'
    function shadowed(a = n) { var n = 'inner'; return [a, n] }
    function blocked(a = n) { let n = 'inner'; return [a, n] }
    function Old(a) { if (!new.target) return new Old(a); this.a = a }
    function overridden() { try { return 1 } finally { return } }
    function recovered() { try { try { return 1 } finally { throw 2 } } catch {} }
    function unnamed() { return function () {} }
    function asi(a) { if (a) return
      else return/x/.source }
    function evals(a) { eval('var b = a + 1'); return [b, Function('return this')() === globalThis, (0, eval)('1 + 1')] }
    function depth(n) { return n === 0 ? 0 : 1 + depth(n - 1) }
    function endless() { try { return endless() + 1 } catch (e) { return e instanceof RangeError ? NaN : e } }
    const constant = plainValue(); function plainValue() { return 1 }
    function assignConstant() { constant = 2 }`;
  const expressions = [
    'self()',
    'boxed.call(1)',
    'strict.call(1)',
    'aliased(1, 2)',
    'hoisted()',
    'twice()',
    'shadowed()',
    'blocked()',
    'Old(1)',
    'overridden()',
    'recovered()',
    'unnamed().name',
    '[asi(1), asi(0)]',
    'evals(1)',
    'depth(9000)',
    'String(endless())',
    'assignConstant()',
  ];
  assertLikeNode(t, { file: 'a.cjs', code, expressions });
});

test('promise jobs, ticks and timers keep their order', (t) => {
  const code = `
    class Sub extends Promise { static made = 0; constructor(f) { super(f); Sub.made++ } }
    const value = async () => 1
    const passed = async () => Promise.resolve(1)
    const awaited = async () => { await null; return await value() }
    const failing = async () => { try { await Promise.reject(1) } catch { return 2 } }
    const thenable = async (log) => ({ then(done) { log.push('then'); done(1) } })
    const handed = () => Promise.resolve(1)
    async function* stream() { yield 1; yield* inner() } async function* inner() { yield 2 }
    const drained = async () => { for await (const _ of stream()); }
    const sub = () => new Sub((done) => done(1))
    async function race(f) {
      const log = []
      let chain = Promise.resolve()
      for (let i = 0; i < 24; i++) chain = chain.then(() => log.push(i))
      f(log).then(() => log.push('done'))
      await chain
      return log
    }
    const phases = () => new Promise((done) => setTimeout(() => {
      const log = []
      setTimeout(() => done(log), 60); setTimeout(() => log.push('timeout'), 30); setImmediate(() => log.push('immediate'))
      Promise.resolve().then(() => { log.push('job'); process.nextTick(() => log.push('late tick')) })
      queueMicrotask(() => log.push('microtask')); process.nextTick(() => log.push('tick'))
    }))
    async function destructured() { const { a } = await value().then(() => {}); return a }`;
  const races = ['value', 'passed', 'awaited', 'failing', 'thenable', 'handed', 'drained'].map(
    (name) => `race(${name})`,
  );
  assertLikeNode(t, { code, expressions: [...races, '(sub(), Sub.made)', 'phases()', 'destructured()'] });
});

test('errors have the lines of the source, in TypeScript too', (t) => {
  const code =
    'interface A {\n  a: number;\n}\n\n\nfunction line({ a }: A = { a: 1 }) {\n\n  return /a\\.ts:(\\d+)/.exec(new Error().stack)[1];\n}';
  const js = code
    .replace(/interface A \{\n.*\n\}|: A/g, (found) => found.replace(/[^\n]/g, ''))
    .replace('a\\.ts', 'b\\.js');
  const project = new Project(t, { 'a.ts': code + $test('line();'), 'b.js': js + $test('line();') });
  assert.deepEqual(project.report('run').results(), ['"8"', '"8"']);
});

test("code that replaces built-ins doesn't disturb the recorder", (t) => {
  const project = new Project(t);
  const code = `const broken = () => { throw new Error('tampered') };
    Array.prototype.push = Array.prototype.map = Array.prototype[Symbol.iterator] = JSON.stringify = JSON.parse = broken;
    Object.keys = Object.getOwnPropertyDescriptor = Map.prototype.get = Promise.prototype.then = Reflect.apply = broken;
    Function.prototype.call = Function.prototype.apply = Object.prototype.toJSON = broken;
    const f = ({ a }, ...rest) => ({ a: a + 1, list: [rest[0]], map: new Map() });
    function* g(a = 1) { yield a }
    async function h(x) { return x }`;
  const results = project.save('a.js', code, 'f({ a: 1 }, 2); g().next(); h(3);').results();
  assert.deepEqual(results, ['{"a":2,"list":[2],"map":Map([])}', 'resolves 3', 'yields [1] and is left unfinished']);
  assert.deepEqual(project.checkWith('a.js', 'a + 1', 'a + 2', 1).names('regressed'), ['f']);
});

test('recording runs no getter, toJSON or proxy trap', (t) => {
  const code = `let touched = 0;
    const traps = new Proxy({}, { get: () => { touched++; } });
    const spies = () => [{ get a() { touched++; }, toJSON() { touched++; } }, new Proxy({ a: 1 }, traps), Proxy.revocable([1], traps).proxy,
      Object.create(new Proxy({}, traps)), new Proxy(function f() {}, traps), new (class extends Map { get size() { touched++; } entries() { touched++; } })()];
    const id = (x) => x;
    const count = () => touched;`;
  const project = new Project(t, { 'a.js': code + $test('id(spies()); count();') });
  assert.equal(project.report('run').results().at(-1), '0');
});
