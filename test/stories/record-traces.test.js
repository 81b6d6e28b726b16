import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { buildSync } from 'esbuild';
import { sourcesOf } from '../../src/harvest/source-maps.ts';
import { BIN, Project } from '../support/project.js';

const LIB = `export function sign(n: number) {
  if (n > 0) return 1;
  return n < 0 ? -1 : 0;
}

export function check(n: number) {
  if (sign(n) < 0) {
    throw new Error('negative');
  }
  return n;
}

export const outer = (n: number) =>
  check(n) + 1;

export const last = () => 0;
`;
const use = (load) =>
  `${load}\ntry { lib.outer(-1); } catch (error) { console.log(error.stack.match(/[^\\s(]*lib\\.ts:\\d+:\\d+/g).join(' ')); }`;

function build(project, outfile, sourcemap) {
  const options = { absWorkingDir: project.root, format: 'cjs', minifyWhitespace: true };
  buildSync({ ...options, entryPoints: ['src/lib.ts'], outfile, sourcemap });
}

const RUNS = {
  'tsx, CommonJS': '--import tsx source.cjs',
  'tsx, an ES module': '--import tsx source.mjs',
  'an inline map': '--enable-source-maps built.cjs inline',
  'a map in a file': '--enable-source-maps built.cjs linked',
  'source-map-support': '-r source-map-support/register built.cjs linked',
};

for (const [title, args] of Object.entries(RUNS))
  test(`a stack trace keeps its lines and columns: ${title}`, (t) => {
    const project = new Project(t, {
      'package.json': title.includes('ES module') ? '{"type":"module"}' : '{}',
      'src/lib.ts': LIB,
      'source.cjs': use("const lib = require('./src/lib.ts');"),
      'source.mjs': use("import * as lib from './src/lib.ts';"),
      'built.cjs': use("const lib = require('./out/' + process.argv[2] + '.cjs');"),
    });
    project.link('tsx', 'source-map-support');
    for (const kind of ['inline', 'linked']) build(project, `out/${kind}.cjs`, kind);
    const run = (...before) =>
      spawnSync(process.execPath, [...before, ...args.split(' ')], {
        cwd: project.root,
        env: project.env,
        encoding: 'utf8',
      });
    const [plain, recorded] = [run(), run(BIN, 'record', '--dry-run', '--', process.execPath)];
    assert.match(plain.stdout, /lib\.ts:8:11 .*lib\.ts:14:3\n/);
    assert.equal(recorded.stdout, plain.stdout);
    assert.match(recorded.stderr, /-- saw \d/);
  });

test('build output leads to the sources that its map names', (t) => {
  const bundled = {
    version: 3,
    names: [],
    mappings: '',
    sources: [
      'webpack://shop/./src/lib.ts',
      'webpack://shop/webpack/bootstrap',
      '../node_modules/a/a.js',
      '../gone.ts',
    ],
  };
  const project = new Project(t, {
    'src/lib.ts': LIB,
    'node_modules/a/a.js': '',
    'out/bundled.cjs': '/*# sourceMappingURL=bundled.map */',
    'out/bundled.map': JSON.stringify(bundled),
    'out/lost.cjs': '//# sourceMappingURL=lost.map',
    'out/broken.cjs': '//# sourceMappingURL=data:application/json;base64,e3',
  });
  for (const kind of ['inline', 'linked']) build(project, `out/${kind}.cjs`, kind);
  const sources = (name) => sourcesOf(project.path(`out/${name}.cjs`), project.read(`out/${name}.cjs`));
  for (const name of ['inline', 'linked', 'bundled']) assert.deepEqual(sources(name), [project.path('src/lib.ts')]);
  for (const name of ['lost', 'broken']) assert.deepEqual(sources(name), []);
});
