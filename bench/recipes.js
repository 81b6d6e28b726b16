// Runs what the manual says of Prisma and Next.js with the real packages, which are installed under the temp folder.
//   node bench/recipes.js
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { $save, Project, ROOT } from '../test/support/project.js';
import { assertEdits, assertSaved, needing, postgres, recordServer } from '../test/support/services.js';
import { installed } from './workload.js';

// Prisma's scripts download an engine for migrations, which nothing here uses.
process.env.npm_config_ignore_scripts = 'true';
const PRISMA = ['prisma@7', '@prisma/client@7', '@prisma/adapter-pg@7'];
const packages = installed('jinsta-recipes', [...PRISMA, 'next@16', 'react@19', 'react-dom@19']);
const page = readFileSync(join(ROOT, 'docs/recipes.md'), 'utf8');

/** A project with the files of one section of the page. */
function projectOf(t, title) {
  const section = page.split(/^## /m).find((each) => each.startsWith(title));
  const files = [...section.matchAll(/^```\w+ file=(\S+)\n([\s\S]*?)^```/gm)].map(([, ...entry]) => entry);
  const project = new Project(t, { 'package.json': '{"type":"module"}', ...Object.fromEntries(files) });
  symlinkSync(packages, project.path('node_modules'), 'junction');
  if (project.has('prisma')) {
    const env = { ...project.env, CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: process.execPath };
    execFileSync(process.execPath, [join(packages, 'prisma/build/index.js'), 'generate'], { cwd: project.root, env });
  }
  return { project, section };
}

const FAULTS = {
  Prisma: ['prisma/posts.ts', 'draft: false', 'draft: true'],
  'Next.js': ['app/users/[id]/route.ts', "get('theme')", "get('thema')"],
};

for (const [title, [file, from, to]] of Object.entries(FAULTS))
  test(`the recipe for ${title} prints what the manual says, and guards its code`, (t) => {
    const { project, section } = projectOf(t, title);
    const [, command, output] = /^```console needs=\w+\n\$ jinsta (.*)\n([\s\S]*?)^```/m.exec(section);
    assert.equal(project.jinsta(command), output);
    project.replace(file, '$test', '$save');
    project.jinsta('run');
    project.jinsta('strip');
    project.check();
    project.checkWith(file, from, to, 1);
  });

test('a Next.js server component is guarded by its markup', (t) => {
  const { project } = projectOf(t, 'Next.js');
  const code = `import { Inter } from 'next/font/google';
import { renderToStaticMarkup } from 'react-dom/server';
const inter = Inter({ subsets: ['latin'] });
export default async function Page() { return <h1 className={inter.className}>Hello</h1>; }`;
  const probe =
    "$fake.module('next/font/google', () => ({ Inter: () => ({ className: 'inter' }) }));\nrenderToStaticMarkup(await Page());";
  project.write({ 'app/page.tsx': code + $save(probe) });
  project.jinsta('run app/page.tsx');
  project.jinsta('strip');
  project.check();
  project.checkWith('app/page.tsx', 'Hello', 'Bye', 1);
});

const SERVER = `import { createServer } from 'node:http';
import { PrismaPg } from '@prisma/adapter-pg';
import { PrismaClient } from './prisma/generated/client.js';
const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString: process.env.DATABASE_URL }) });
await prisma.$executeRaw\`CREATE TABLE "Post" (id serial PRIMARY KEY, title text, draft boolean)\`;
const add = (title) => prisma.$transaction((tx) => tx.post.create({ data: { title, draft: false } }));
const list = () => prisma.post.findMany({ where: { draft: false } });
createServer(async (req, res) => res.end(JSON.stringify(await (req.method === 'POST' ? add(req.url) : list()).catch(String))))
  .listen(process.env.PORT, '127.0.0.1', () => console.log('listening'));`;

test('a service on Prisma is recorded through its adapter for pg', needing('initdb'), async (t) => {
  const [{ project }, database] = [projectOf(t, 'Prisma'), await postgres(t)];
  project.remove('prisma/posts.ts');
  project.write({ 'server.ts': SERVER, '.gitignore': 'node_modules\ngenerated\n' });
  const env = { DATABASE_URL: database.url, NODE_OPTIONS: `--import ${import.meta.resolve('tsx')}` };
  const drive = async (send) => {
    for (const title of ['/a', '/b']) await send('POST', title);
    await send('GET', '/');
  };
  const summary = await recordServer(t, project, drive, { env, file: 'server.ts' });
  await database.stop();
  assertSaved(project, summary, 3);
  assertEdits(project, 'server.ts', [
    ['title, draft: false', 'title, draft: true', 'write-changed'],
    ['where: { draft: false }', 'where: { draft: true }', 'no-saved-answer'],
    ['where: { draft: false }', 'where: { draft: { equals: false } }'],
  ]);
});
