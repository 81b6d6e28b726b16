// Runs every test file under test/, or those given. Node 20's runner takes no globs, so they are listed here.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

const given = process.argv.slice(2);
const all = readdirSync('test', { recursive: true })
  .filter((name) => name.endsWith('.test.js'))
  .map((name) => join('test', name));
const flags = ['--import', 'tsx', '--test', '--test-reporter=spec', `--test-concurrency=${availableParallelism()}`];
const { status } = spawnSync(process.execPath, [...flags, ...(given.length > 0 ? given : all)], { stdio: 'inherit' });
process.exitCode = status ?? 1;
