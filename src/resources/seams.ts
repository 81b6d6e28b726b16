import type { SeamName } from './drivers.js';
import { mongo } from './mongo.js';
import { mysql } from './mysql.js';
import { mysqlClassic } from './mysql-classic.js';
import { nodeSqlite } from './node-sqlite.js';
import { argon2, bcrypt, rustArgon2, rustBcrypt } from './passwords.js';
import { postgres } from './postgres.js';
import { ioredis, redis } from './redis.js';
import type { Seam } from './seam.js';
import { sqlite } from './sqlite.js';

/** The sandbox compiles and resolves by itself, so a program's `require('ts-node/register')` has nothing to do. */
const compilerHook: Seam = {
  watch() {},
  replay(module) {
    module.exports = Object.assign(() => {}, { register() {} });
  },
};

export const SEAMS: Record<SeamName, Seam> = {
  postgres,
  sqlite,
  nodeSqlite,
  bcrypt,
  argon2,
  rustBcrypt,
  rustArgon2,
  mysql,
  mysqlClassic,
  ioredis,
  redis,
  mongo,
  compilerHook,
};
