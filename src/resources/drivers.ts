// Which file of which package is a seam. It is apart from the adapters, which the sandbox loads only when it needs one.

export type SeamName =
  | 'postgres'
  | 'sqlite'
  | 'mysql'
  | 'mysqlClassic'
  | 'ioredis'
  | 'redis'
  | 'mongo'
  | 'nodeSqlite'
  | 'bcrypt'
  | 'argon2'
  | 'rustBcrypt'
  | 'rustArgon2'
  | 'compilerHook';

interface DriverFile {
  seam: SeamName;
  /** Its path below node_modules. */
  path: RegExp;
  /** Set where it doesn't run in the sandbox at all: it is native, or slow on purpose. */
  isReplaced?: true;
  /** Set where it is replaced only for being slow. It runs for real in a case that has no saved answer for it. */
  isOnlySlow?: true;
}

const DRIVER_FILES: DriverFile[] = [
  { seam: 'postgres', path: /^pg\/lib\/index\.js$/ },
  { seam: 'sqlite', path: /^(better-sqlite3(-multiple-ciphers)?|libsql)\/(lib\/)?index\.js$/, isReplaced: true },
  { seam: 'mysql', path: /^mysql2\/lib\/(base\/)?(connection|pool)\.js$/ },
  { seam: 'mysqlClassic', path: /^mysql\/index\.js$/ },
  { seam: 'ioredis', path: /^ioredis\/built\/Redis\.js$/ },
  { seam: 'redis', path: /^@redis\/client\/dist\/lib\/client\/commands-queue\.js$/ },
  { seam: 'mongo', path: /^mongodb\/(lib\/)?index\.js$/ },
  { seam: 'bcrypt', path: /^bcrypt\/bcrypt\.js$/, isReplaced: true },
  { seam: 'bcrypt', path: /^bcryptjs\/dist\/bcrypt\.js$/, isReplaced: true, isOnlySlow: true },
  { seam: 'argon2', path: /^argon2\/argon2\.c?js$/, isReplaced: true },
  { seam: 'rustBcrypt', path: /^@node-rs\/bcrypt\/index\.js$/, isReplaced: true },
  { seam: 'rustArgon2', path: /^@node-rs\/argon2\/index\.js$/, isReplaced: true },
  {
    seam: 'compilerHook',
    path: /^(ts-node\/(register\/|dist\/index\.js$)|tsx\/dist\/(cjs|esm)\/index\.|tsconfig-paths\/register\.js$)/,
    isReplaced: true,
  },
];

/**
 * Clients that send a request only some promises after they were called, so that it takes AsyncLocalStorage to know its
 * step.
 */
const LATE_CLIENTS = /^(axios|got|ky|node-fetch|superagent|ofetch|fs-extra)\//;

/** Clients that have no adapter here, so that what they send can't be recorded. */
const OTHER_CLIENTS =
  /^(mariadb|postgres|pg-native|sqlite3|tedious|oracledb|cassandra-driver|amqplib|kafkajs|nats|memcached|nodemailer|@grpc\/grpc-js)(?=\/)/;

function belowPackages(file: string): string {
  const at = file.lastIndexOf('node_modules');
  return at === -1 ? '' : file.slice(at + 'node_modules/'.length).replaceAll('\\', '/');
}

export function driverAt(file: string): DriverFile | undefined {
  const below = belowPackages(file);
  return DRIVER_FILES.find(({ path }) => path.test(below));
}

export function otherClientAt(file: string): string | undefined {
  return OTHER_CLIENTS.exec(belowPackages(file))?.[0];
}

export const isLateClient = (file: string): boolean => LATE_CLIENTS.test(belowPackages(file));
