import { launch } from '../cache/launch.js';

const { exports, keep } = launch<typeof import('./main.js')>('sandbox.cjs');
void exports.main(keep);
