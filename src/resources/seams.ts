import type { SeamName } from './drivers.js';
import { mongo } from './mongo.js';
import { mysql } from './mysql.js';
import { postgres } from './postgres.js';
import { ioredis, redis } from './redis.js';
import type { Seam } from './seam.js';
import { sqlite } from './sqlite.js';

export const SEAMS: Record<SeamName, Seam> = { postgres, sqlite, mysql, ioredis, redis, mongo };
