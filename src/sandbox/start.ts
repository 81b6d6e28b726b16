import { launch } from '../cache/launch.js';

const { exports, keep } = launch<typeof import('./main.js')>('sandbox.cjs', process.execArgv.join(' '));
void exports.main(keep);
