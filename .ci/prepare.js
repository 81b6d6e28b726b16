// npm runs this in a clone, before it packs or installs from git.
import { execFileSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

const { npm_config_global: isGlobal, npm_config_global_prefix: prefix, npm_execpath: npm } = process.env;

// For `npm install -g git+…`, npm prepares the clone as if that, too, were a global install: it installs no
// dependency here, and links the global package to this temporary folder, which it then deletes.
if (isGlobal === 'true' && !existsSync('node_modules/esbuild')) {
  const local = ['--global=false', '--prefix', '.', '--ignore-scripts', '--include=dev'];
  execFileSync(process.execPath, [npm, 'ci', ...local], { stdio: 'inherit' });
  const installed = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules/jinsta');
  const linked = lstatSync(installed, { throwIfNoEntry: false })?.isSymbolicLink();
  if (linked && realpathSync(installed) === realpathSync('.') && /[\\/]git-clone/.test(realpathSync('.'))) {
    unlinkSync(installed);
    mkdirSync(installed);
  }
}

await import('./build.js');
