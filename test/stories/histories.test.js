import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { BIN, Project } from '../support/project.js';

/** Records a test script, and checks that each fault fails and each refactor passes. */
function story(title, { lib, use, faults, refactors = [], code }) {
  test(`a history guards ${title}`, (t) => {
    const project = new Project(t, {
      'lib.js': lib,
      'test/use.js': `const lib = require('../lib.js');\n(async () => { ${use} })();`,
    });
    project.jinsta('record -- node test/use.js');
    project.jinsta('check --strict');
    const cases = project.records().flatMap((record) => record.code ?? []);
    if (code) assert.match(cases.join('\n'), code);
    for (const [from, to] of faults) project.checkWith('lib.js', from, to, 1);
    for (const [from, to] of refactors) {
      project.write({ 'lib.js': lib.replaceAll(from, to) });
      project.jinsta('check');
    }
  });
}

story('private fields, getters and setters', {
  lib: `exports.Undo = class Undo { #done = []; #most;
    constructor(most) { this.#most = most; }
    push(step) { this.#done.push(step); if (this.#done.length > this.#most) this.#done.shift(); return this; }
    get steps() { return [...this.#done]; }
    set most(n) { this.#most = n + 1; } };`,
  use: "const undo = new lib.Undo(1); undo.push('a').push('b'); undo.steps; undo.most = 1; undo.push('c'); undo.steps;",
  code: /const undo = new Undo\(1\);/,
  faults: [
    ['shift', 'pop'],
    ['n + 1', 'n'],
  ],
  refactors: [['#done', '#history']],
});

story('a closure, and module state', {
  lib: `let step = 1;
    exports.configure = (n) => { step = n; };
    exports.counter = (from) => { let n = from; return () => (n += step); };`,
  use: 'lib.configure(5); const next = lib.counter(10); next(); next();',
  faults: [
    ['n += step', 'n + step'],
    ['step = n', 'step = -n'],
  ],
  refactors: [['step', 'stride']],
});

story('an emitter whose listeners are called later', {
  lib: `exports.Job = class Job extends require('events') {
    start(ms) { setTimeout(() => this.emit('done', ms * 2), ms); } };`,
  use: "const job = new lib.Job(), seen = []; job.on('done', (n) => { seen.push(n); }); job.start(5);",
  faults: [
    ['ms * 2', 'ms * 3'],
    ["'done'", "'end'"],
  ],
});

story('a collaborator with node-style callbacks and promises', {
  lib: `exports.total = (db, id, done) => db.find(id, (error, row) => (error ? done(error) : done(null, row.net + row.tax)));
    exports.name = async (api, id) => { try { return (await api.get('/users/' + id)).name; } catch { return 'nobody'; } };`,
  use: `const rows = { 1: { net: 10, tax: 2 } }, log = [];
    const db = { find(id, reply) { rows[id] ? reply(null, rows[id]) : reply(new Error('none')); } };
    for (const id of [1, 2]) lib.total(db, id, (error, sum) => { log.push(error, sum); });
    const api = { async get(path) { log.push(path); if (path.endsWith('2')) throw new Error('gone'); return { name: 'Ann' }; } };
    await lib.name(api, 1); await lib.name(api, 2);`,
  faults: [
    ['net + row', 'net - row'],
    ['done(error)', 'done(null)'],
    ['/users/', '/user/'],
    ['nobody', ''],
  ],
});

story("a test's own subclass", {
  lib: 'exports.Shape = class Shape { constructor(n) { this._n = n; } scaled() { return this.area() * this._n; } };',
  use: 'let asked = 0; class Square extends lib.Shape { area() { asked++; return 4; } } new Square(3).scaled();',
  faults: [['* this', '+ this']],
  refactors: [['_n', '_times']],
});

story('generators, the clock and random draws', {
  lib: `exports.range = function* (n) { for (let i = 0; i < n; i++) yield i; };
    exports.expiry = (ms) => Date.now() + ms;
    exports.roll = (sides) => Math.floor(Math.random() * sides * 1e6);`,
  use: '[...lib.range(3)]; lib.expiry(1000); lib.roll(6);',
  code: /\$fake\.now/,
  faults: [
    ['i < n', 'i <= n'],
    ['+ ms', '- ms'],
    ['* sides', '/ sides'],
  ],
});

story("a table of the caller's functions", {
  lib: "exports.routes = (handlers) => Object.fromEntries(handlers.map((each, i) => ['/' + i, each]));",
  use: 'lib.routes([() => 1, () => 2]);',
  faults: [["'/' + i", "'/' - i"]],
});

story('a walk over a large tree, without a copy of it in each visit', {
  lib: `const walk = (node, path, root, visit) => { visit(node, path, root); for (const [i, child] of node.children.entries()) walk(child, path + '/' + i, root, visit); };
    exports.walk = (root, visit) => walk(root, '', root, visit);`,
  use: `const tree = (n) => ({ name: 'a node at level ' + n, children: n ? [tree(n - 1), tree(n - 1)] : [] });
    const seen = []; lib.walk(tree(6), (...args) => { seen.push(args); });`,
  faults: [
    ["'/' + i", "'/' + -i"],
    ['visit(node, path, root)', 'visit(node, path, node)'],
  ],
});

test('a long-lived object gives short cases, and the summary names what was left out', (t) => {
  const project = new Project(t, {
    'lib.js': 'exports.Sum = class Sum { #n = 0; add(n) { return (this.#n += n); } };',
    'main.js': "const sum = new (require('./lib.js').Sum)(); for (let i = 0; i < 1e5; i++) sum.add(i);",
  });
  assert.match(project.jinsta('record -- node main.js'), /left out some calls of Sum\.add/);
  assert.ok(project.records().every(({ code = [] }) => code.length <= 122));
  project.checkWith('lib.js', '+= n', '= n', 1);
});

test('a rejection that is handled later stays handled, and one that never is ends the command', (t) => {
  const project = new Project(t, {
    'lib.js': "exports.job = async () => { throw new Error('no'); };",
    'handled.js': "const job = require('./lib.js').job(); job.catch(() => {}); Object.freeze(job);",
    'unhandled.js': "require('./lib.js').job();",
  });
  project.jinsta('record -- node handled.js');
  const { status } = spawnSync(process.execPath, [BIN, 'record', '--', 'node', 'unhandled.js'], {
    cwd: project.root,
    env: project.env,
  });
  assert.equal(status, 1);
  project.checkWith('lib.js', "'no'", "'yes'", 1);
});

test('once a function has hung in several cases, its other calls are not run', (t) => {
  const project = new Project(t, {
    'lib.js': "exports.Box = class Box { #v; constructor(v) { this.#v = v; } open() { return this.#v + '!'; } };",
    'main.js': "for (let i = 0; i < 12; i++) new (require('./lib.js').Box)('x'.repeat(i)).open();",
  });
  project.jinsta('record -- node main.js');
  project.replace('lib.js', 'return this', 'for (;;); return this');
  assert.match(project.jinsta('check --timeout 200', 1), /Not run, since several calls before it ran out of time/);
});

test("recording runs none of an error's getters", (t) => {
  const project = new Project(t, {
    'lib.js': `let reads = 0; class Late extends Error { get message() { return ++reads; } }
      exports.known = new Late(); exports.make = () => new Late();`,
    'main.js': "process.exitCode = 10 + require('./lib.js').make().message;",
  });
  const { status } = spawnSync(process.execPath, ['main.js'], { cwd: project.root });
  project.jinsta('record -- node main.js', status);
});

story('code that draws a random name as it loads', {
  lib: `const START = '@start/' + Math.random().toString(36).slice(2);
    exports.createStore = (reduce) => { let state = reduce(undefined, { type: START });
      return { send(action) { state = reduce(state, action); }, read: () => state }; };`,
  use: `const store = lib.createStore((state = 0, action) => { return action.type === 'up' ? state + 1 : state; });
    store.send({ type: 'up' }); store.read();`,
  faults: [['state = reduce(state, action)', 'reduce(state, action)']],
  refactors: [['START', 'INIT']],
});

story("an error of the caller's class that a mock throws, and a listener that is added through an alias", {
  lib: `class Signal { listeners = []; add = (listener) => { this.listeners.push(listener); }; }
    exports.Guard = class Guard { failures = new Signal(); onFailure = this.failures.add;
      run(work, isKnown) { try { return work(); } catch (error) {
        for (const listener of this.failures.listeners) listener(error.message);
        return isKnown(error) ? 'known' : 'unknown'; } } };`,
  use: `class Mine extends Error {}
    // As Sinon's, it has no hooks and keeps an account of its calls.
    const spy = new Function('Mine', \`return function spy() { const error = new Mine('no');
      spy.args.push([]); spy.returnValues.push(undefined); spy.exceptions.push(error); throw error; }\`)(Mine);
    Object.assign(spy, { isSinonProxy: true, args: [], returnValues: [], exceptions: [] });
    const guard = new lib.Guard(); guard.onFailure((message) => { void message; });
    guard.run(spy, (thrown) => { return thrown instanceof Mine; });`,
  code: /guard\.onFailure\(/,
  faults: [
    ["'known' : 'unknown'", "'unknown' : 'known'"],
    ['listener(error.message)', 'listener(error.name)'],
  ],
  refactors: [['failures', 'signal']],
});

story('middleware that answers by changing its context, before and after it goes on', {
  lib: `exports.run = async (layers, context) => {
      const enter = async (at) => { if (at < layers.length) await layers[at](context, () => enter(at + 1)); else context.trail.push('end'); };
      await enter(0);
      return context.status === 200 ? context.trail.join() : 'failed'; };`,
  use: `await lib.run([
      async (context, next) => { context.trail.push('in'); await next(); context.trail.push('out'); },
      async (context, next) => { context.status = 200; await next(); },
    ], { status: 404, trail: [] });`,
  code: /context\.status = 200;/,
  faults: [
    ['at + 1', 'at + 2'],
    ["push('end')", "push('last')"],
    ['=== 200', '=== 404'],
  ],
});

story('methods that a constructor binds, whichever way it does so', {
  lib: `exports.Tally = class Tally { #n = 0; constructor() { this.add = this.add.bind(this); } add(n) { return (this.#n += n); } };`,
  use: 'const tally = new lib.Tally(); const { add } = tally; add(2); tally.add(3);',
  faults: [['+= n', '= n']],
  refactors: [['constructor() { this.add = this.add.bind(this); } add(n) {', 'add = (n) => {']],
});

test("a history has the listeners of a class that extends a package's emitter", (t) => {
  const project = new Project(t, {
    'node_modules/emitter/index.js': `module.exports = class { _all = []; _count = 0;
      on(name, fn) { this._all.push([name, fn]); this._count++; return this; }
      emit(name, value) { for (const [each, fn] of this._all) if (each === name) fn(value); } };`,
    'lib.js': "module.exports = class Bell extends require('emitter') { ring(n) { this.emit('rang', n * 2); } };",
    'test/use.js': "const bell = new (require('../lib.js'))(); bell.on('rang', (n) => { void n; }); bell.ring(2);",
  });
  project.jinsta('record -- node test/use.js');
  const code = project
    .records()
    .flatMap((record) => record.code ?? [])
    .join('\n');
  assert.match(code, /new Bell\(\);\s+bell\.on\("rang"/);
  project.checkWith('lib.js', 'n * 2', 'n * 3', 1);
});
