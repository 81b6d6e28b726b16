import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { COMMANDS } from '../../src/cli/command-table.ts';
import { FLAGS } from '../../src/cli/flags.ts';
import { $test, BIN, Project, ROOT } from '../support/project.js';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const PAGES = [
  'README.md',
  'examples/README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const FRAMEWORKS = ['express', '@nestjs', '@testing-library', 'happy-dom', 'react', 'react-dom', 'vue'];

function withJinsta(t, files) {
  const project = new Project(t, files);
  project.link(...FRAMEWORKS);
  symlinkSync(ROOT, project.path('node_modules/jinsta'), 'junction');
  return project;
}

for (const page of PAGES.filter((each) => read(each).includes('```console'))) {
  test(`the examples in ${page} print what it says`, (t) => {
    const project = withJinsta(t);
    for (const [, kind, file, body] of read(page).matchAll(/^```(\w+)(?: file=(\S+))?\n([\s\S]*?)^```/gm)) {
      if (file) project.write({ [file]: body });
      for (const [, program, words, output] of kind === 'console'
        ? body.matchAll(/^\$ (\w+) (.*)\n((?:[^$].*\n)*)/gm)
        : []) {
        const args = [...(program === 'jinsta' ? [BIN] : []), ...words.split(' ')];
        const { stdout, stderr } = spawnSync(process.execPath, args, {
          cwd: project.root,
          env: project.env,
          encoding: 'utf8',
        });
        assert.equal(stdout + stderr, output);
      }
    }
  });
}

test('each edit in the table of what passes and what fails gets its mark, by its rule', (t) => {
  const page = read('docs/workflow.md');
  const [, code, probe] = /^```js file=till\.js\n([\s\S]*?)(function \$save[\s\S]*?)^```/m.exec(page);
  const project = new Project(t, { 'till.js': code + probe });
  project.jinsta('run');
  const edits = [...page.matchAll(/^\| `(.+?)` \| `(.+?)` \| `(.)` \| `(.+?)` \|/gm)];
  assert.ok(edits.length > 5);
  for (const [, from, to, mark, rule] of edits) {
    project.write({ 'till.js': code.replaceAll(from, to) });
    const lines = project.jinsta('check', Number('!?'.includes(mark))).split('\n');
    assert.ok(
      lines.some((line) => line.startsWith(`${mark} `)),
      `${to}\n${lines.join('\n')}`,
    );
    const rules = project.report('check', Number('!?'.includes(mark))).calls.map((call) => call.rule);
    assert.ok(rules.includes(rule), `${to}: ${rules}`);
  }
});

test("the CI page's commands pass a clean commit, and refuse a regression", (t) => {
  const project = new Project(t);
  project.save('a.js', 'const f = () => 1;', 'f();');
  project.git('init -q', 'add .', 'commit -qm base');
  const commands = [...read('docs/ci.md').matchAll(/npx jinsta (check .*)/g)].map(([, words]) =>
    words.replace(/\$\{\{.*\}\}/, '1'),
  );
  assert.equal(commands.length, 2);
  for (const command of commands) project.jinsta(command);
  project.replace('a.js', '1', '2');
  for (const command of commands) project.jinsta(command, 1);
});

test("the published types serve the API, $fake and tsc's check for unused names", (t) => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    noUnusedLocals: true,
    module: 'nodenext',
    types: ['jinsta/globals'],
  };
  const project = withJinsta(t, {
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'a.mts': `import { check, type Report } from 'jinsta';\nexport const report: Report = await check({ strict: true });
      const f = async (n: number) => n;\nexport ${$test("$fake(f, (n) => n + 1);\n// @ts-expect-error\n$fake(f, () => 'text');\n$fake.module('./b.js', () => ({}));\nvoid (await $request(f, '/')).status;").trim()}`,
  });
  const { status, stdout } = spawnSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], {
    cwd: project.root,
    encoding: 'utf8',
  });
  assert.equal(status, 0, stdout);
});

test('the manual lists every command and flag, and its links lead somewhere', () => {
  for (const name of Object.keys(COMMANDS)) assert.ok(read('docs/commands.md').includes(`| \`${name}\` |`), name);
  for (const name of Object.keys(FLAGS)) assert.match(read('docs/commands.md'), new RegExp(`\\| \`--${name}[ \`]`));
  for (const page of PAGES) {
    for (const [, target] of read(page)
      .replace(/```[\s\S]*?```|`.*?`/g, '')
      .matchAll(/\]\((?!https:)([^)#]+)/g))
      assert.ok(existsSync(join(ROOT, dirname(page), target)), `${page}: ${target}`);
  }
});

test('the schema, the table of settings and the picture are up to date', () => {
  assert.doesNotThrow(() =>
    execFileSync(process.execPath, ['scripts/generate-docs.js', '--check'], { cwd: ROOT, stdio: 'pipe' }),
  );
});

const EXAMPLES = {
  'walk-through': ['foo.js', '+ 1', '+ 2'],
  cart: ['src/cart.ts', '=== 3', '=== 1'],
  'legacy-server': ['server.js', '500', '503'],
  'http-api': ['app.js', '201', '200'],
  'sqlite-service': ['app.js', '>= 10', '> 10'],
  'react-component': ['TodoList.tsx', '!todo.done).length', 'todo.done).length'],
};

for (const [name, [file, from, to]] of Object.entries(EXAMPLES)) {
  test(`examples/${name} is green, and guarded`, (t) => {
    const project = new Project(t);
    cpSync(join(ROOT, 'examples', name), project.root, { recursive: true });
    project.link(...FRAMEWORKS, 'libsql');
    project.jinsta('check --strict');
    assert.ok(project.checkWith(file, from, to, 1).of('regressed').length > 0);
  });
}

test("calls.jin.example is the cart's, and jinsta's own calls.jin is green", (t) => {
  assert.equal(read('calls.jin.example'), read('examples/cart/calls.jin'));
  const project = new Project(t);
  for (const name of ['src', 'calls.jin', 'jinsta.json'])
    cpSync(join(ROOT, name), project.path(name), { recursive: true });
  assert.ok(project.report('check --strict').of('same').length > 20);
});

test('each message in the troubleshooting page is one that jinsta has', () => {
  const sources = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  const code = sources.map((name) => read(`src/${name}`)).join('\n');
  const messages = [...read('docs/troubleshooting.md').matchAll(/^\| `(.+?)` \|/gm)].map(([, message]) => message);
  assert.ok(messages.length > 5);
  assert.deepEqual(
    messages.filter((message) => !code.includes(message)),
    [],
  );
});
