import { cacheHome } from '../cache/home.js';
import { launch } from '../cache/launch.js';
import { spawnSandbox, USUAL } from '../pool/spawn.js';

const argv = process.argv.slice(2);
// Starting the sandbox takes longer than all that comes before its first job, so it goes first.
const runsCode = /^(check|run|accept|prune)$/.test(argv[0] ?? '');
const surroundings = { ...USUAL, cacheHome: cacheHome() };
const early = runsCode ? [{ child: spawnSandbox(surroundings).on('error', () => {}), surroundings }] : [];
const { exports, keep } = launch<typeof import('./main.js')>('cli.cjs', /^[a-z]{3,8}$/.exec(argv[0] ?? '')?.[0]);
process.on('exit', keep);
void exports.main(argv, early);
