import assert from 'node:assert/strict';
import { test } from 'node:test';
import { guarded } from '../support/guarded.js';
import { $test, Project } from '../support/project.js';

const files = {
  'node_modules/router/index.js': `exports.Router = class Router {
    routes = [];
    get(path, ...handlers) { this.routes.push(...handlers.map((handler) => ({ path, handler }))); return this; }
    mount(other) { this.routes.push(...other.routes); return this; }
    fetch(request) {
      const fitting = this.routes.filter(({ path }) => path === new URL(request.url).pathname);
      return new Response(fitting.map(({ handler }) => handler()).find(Boolean));
    }
  };`,
};
const code = `import { Router } from 'router';
export function makeRoutes(word) { return new Router().get('/a', () => null, () => word + '!'); }
export function makeApp(word) { return new Router().mount(makeRoutes(word)); }
export async function start(word) { return { app: makeApp(word), port: 80 }; }
export function addRoutes(app, word) { app.mount(makeRoutes(word)); }
export function double(n) { return [n * 2]; }
`;

const WAYS = {
  'a factory': "const app = makeApp('hi');",
  'a factory that gives more than the app': "const { app } = await start('hi');",
  'a function that adds routes': "const app = new Router(); addRoutes(app, 'hi');",
  'a router that the probe mounts': "const app = new Router(); app.mount(makeRoutes('hi'));",
};

for (const [way, setUp] of Object.entries(WAYS))
  guarded(`an app from ${way} is set-up, and no result`, {
    files,
    code,
    calls: `${setUp} await $request(app, '/a'); double(2);`,
    shows: ['hi!'],
    passes: [['() => null, ', '']],
    fails: [
      ["'!'", "'?'"],
      ['n * 2', 'n * 3'],
    ],
  });

test('an app that is sent no request is a result like any other', (t) => {
  const project = new Project(t, { ...files, 'a.js': code + $test("makeApp('hi');") });
  assert.deepEqual(project.report('run').names('new'), ['makeApp', 'makeRoutes']);
});

test('an app too large to copy is no problem', (t) => {
  const project = new Project(t, { ...files, 'jinsta.json': '{"valueBytes":2000}' });
  const large = `${code}function makeLarge() { return Object.assign(makeApp('hi'), { table: 'x'.repeat(5000) }); }`;
  assert.deepEqual(project.save('a.js', large, "await $request(makeLarge(), '/a');").names('new'), ['$request']);
});
