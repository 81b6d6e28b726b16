// Builds dist/: the CLI, the API, the sandbox process, and the code that runs inside the isolate.

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const common = {
  bundle: true,
  target: 'node20',
  logLevel: 'warning',
  metafile: true,
  legalComments: 'none',
  tsconfigRaw: {},
};

/** Changes whenever compiled code could, so that a cache made by another build is a miss. */
function compilerVersion() {
  const files = [
    ...readdirSync('src/source', { recursive: true })
      .filter((name) => name.endsWith('.ts'))
      .sort()
      .map((name) => join('src/source', name)),
    ...readdirSync('src/guest/components').map((name) => join('src/guest/components', name)),
    'src/values/function-path.ts',
    'src/values/privacy.ts',
    'src/protocol/compiled.ts',
  ];
  const sources = files.map((file) => readFileSync(file, 'utf8'));
  return createHash('sha256')
    .update(JSON.stringify([manifest.version, manifest.dependencies, sources]))
    .digest('hex');
}

// Node 20 defines a class's fields several times more slowly than it assigns them.
const own = { ...common, tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } } };
const forNode = { ...own, platform: 'node', packages: 'external' };
const define = { COMPILER_VERSION: JSON.stringify(compilerVersion()) };

// CommonJS starts sooner than an ES module does, and start-up is most of a small project's check.
const processes = () =>
  build({
    ...forNode,
    entryPoints: {
      cli: 'src/cli/main.ts',
      sandbox: 'src/sandbox/main.ts',
      watchdog: 'src/sandbox/watchdog.ts',
      'record-preload': 'src/harvest/preload.ts',
      'signal-witness': 'src/engine/record/signal-witness.ts',
      'start-cli': 'src/cli/start.ts',
      'start-record': 'src/harvest/start.ts',
      'start-sandbox': 'src/sandbox/start.ts',
    },
    outdir: 'dist',
    outExtension: { '.js': '.cjs' },
    define: { ...define, 'import.meta.url': 'ownUrl' },
    banner: { js: `'use strict';\nconst ownUrl = require('node:url').pathToFileURL(__filename).href;` },
  });

const modules = () =>
  Promise.all(
    Object.entries({ 'src/index.ts': 'index.js', 'src/harvest/loader.ts': 'record-loader.mjs' }).map(([entry, name]) =>
      build({ ...forNode, entryPoints: [entry], outfile: `dist/${name}`, format: 'esm', define }),
    ),
  );

// The neutral platform makes any import of Node's own modules a build error.
const guest = () =>
  build({
    ...own,
    entryPoints: ['src/guest/main.ts'],
    outfile: 'dist/guest.js',
    platform: 'neutral',
    format: 'iife',
    globalName: 'guest',
    banner: { js: `'use strict';` },
    footer: { js: 'guest.createGuest;' },
  });

const PLATFORM = 'src/guest/platform';
const PRELUDE_PARTS = ['determinism', 'intercept', 'memory'];
const platformFiles = Object.fromEntries(
  readdirSync(PLATFORM, { recursive: true })
    .filter((file) => /(?<!\.d)\.ts$/.test(file))
    .map((file) => [basename(file, '.ts'), join(PLATFORM, file)])
    .filter(([name]) => !PRELUDE_PARTS.includes(name)),
);

/** Each platform module is loaded by itself, on first use, and there must be only one Buffer among them. */
const separateModules = {
  name: 'separate-modules',
  setup({ onResolve }) {
    onResolve({ filter: /^\.\.?\/[\w-]+\.js$/ }, ({ path, importer }) => {
      const name = basename(path, '.js');
      if (!importer.includes('node_modules') && name in platformFiles) return { path: `./${name}`, external: true };
    });
    onResolve({ filter: /^(buffer|events|process|stream|string_decoder|util)\/?$/ }, ({ path, importer }) => {
      if (importer.includes('node_modules')) return { path: path.replace('/', ''), external: true };
    });
    onResolve({ filter: /^abort-controller$/ }, () => ({ path: './abort', external: true }));
  },
};

const platform = () =>
  build({
    ...common,
    entryPoints: platformFiles,
    outdir: 'dist/platform',
    platform: 'browser',
    format: 'cjs',
    plugins: [separateModules],
    // A class's name shows in the values that are recorded, so bundling must not change it.
    keepNames: true,
    // The streams library would transfer its buffers with structuredClone, and does without where there is none.
    define: { 'process.env.NODE_DEBUG': '""', structuredClone: 'undefined' },
    banner: { js: `(function (module, exports, require, __environment) { 'use strict';` },
    footer: { js: '})' },
  });

function writeLicences({ inputs }) {
  const folders = new Set(
    Object.keys(inputs).flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
  );
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = ['LICENSE', 'LICENSE.md', 'LICENSE.txt', 'license'].map((each) => join(folder, each)).find(existsSync);
    return `${name} ${version} (${license})\n\n${file ? readFileSync(file, 'utf8').trim() : ''}\n`;
  });
  writeFileSync(
    'dist/platform/LICENSES.txt',
    `The files in this folder bundle these libraries.\n\n${notices.join('\n-----\n\n')}`,
  );
}

/** The API's declarations, without those of the internals. */
function writeTypes() {
  const tsc = join(
    'node_modules/typescript',
    JSON.parse(readFileSync('node_modules/typescript/package.json', 'utf8')).bin.tsc,
  );
  const emit = ['--noEmit', 'false', '--noCheck', '--declaration', '--emitDeclarationOnly', '--outDir', 'dist/types'];
  execFileSync(process.execPath, [tsc, ...emit], { stdio: 'inherit' });
  const published = ['index', 'options', 'results', 'problem'].map((name) => `${name}.d.ts`);
  for (const name of readdirSync('dist/types'))
    if (!published.includes(name)) rmSync(join('dist/types', name), { recursive: true });
  copyFileSync('src/globals.d.ts', 'dist/types/globals.d.ts');
}

rmSync('dist', { recursive: true, force: true });
const [{ metafile }] = await Promise.all([platform(), processes(), modules(), guest()]);
writeLicences(metafile);
writeTypes();
