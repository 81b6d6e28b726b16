import type { SeamName } from './drivers.js';
import { postgres } from './postgres.js';
import type { Seam } from './seam.js';
import { sqlite } from './sqlite.js';

export const SEAMS: Record<SeamName, Seam> = { postgres, sqlite };
