// npm runs this in a clone, before it packs or installs from git.
import { execFileSync } from 'node:child_process';
import { copyFileSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

const { npm_config_global: isGlobal, npm_config_global_prefix: prefix, npm_execpath: npm } = process.env;

const install = (folder, ...flags) =>
  execFileSync(process.execPath, [npm, 'ci', '--global=false', '--prefix', folder, '--ignore-scripts', ...flags], {
    stdio: 'inherit',
  });

// For `npm install -g git+…`, npm prepares its clone as if that, too, were a global install. It installs no dependency
// in the clone, and replaces the folder that it has begun to fill with a link to the clone, which it later deletes.
if (isGlobal === 'true' && /[\\/]git-clone\w+$/.test(process.cwd())) {
  const installed = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules/jinsta');
  if (
    lstatSync(installed, { throwIfNoEntry: false })?.isSymbolicLink() &&
    realpathSync(installed) === realpathSync('.')
  ) {
    unlinkSync(installed);
    mkdirSync(installed);
    for (const name of ['package.json', 'package-lock.json']) copyFileSync(name, join(installed, name));
    install(installed, '--omit=dev');
    install('.', '--include=dev');
  }
}

await import('./build.js');
