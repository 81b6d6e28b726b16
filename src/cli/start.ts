import { launch } from '../cache/launch.js';

const argv = process.argv.slice(2);
const { exports, keep } = launch<typeof import('./main.js')>('cli.cjs', /^[a-z]{3,8}$/.exec(argv[0] ?? '')?.[0]);
process.on('exit', keep);
void exports.main(argv);
