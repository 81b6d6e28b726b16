// What kind of program a process is about to run.

import { accessSync, closeSync, constants, openSync, readSync, statSync } from 'node:fs';
import { basename, delimiter, isAbsolute, resolve } from 'node:path';
import type { Obstacle } from './notes.js';
import type { Environment } from './variables.js';

export interface Launch {
  file: string;
  /** Without the program's own name. */
  args: string[];
  env: Environment;
  cwd: string;
}

const LONGEST_SCRIPT = 64 * 1024;
const MOST_WORDS = 50;
/** These start no other program. */
const UTILITY =
  /^\s*(\S*\/)?((echo|printf|printenv|cat|ls|pwd|sort|grep|head|tail|wc|cut|tr|sleep|true|false)(\s|$)|(env|set)\s*$)/;
const OTHER_RUNTIME = /(^|[;&|]\s*)(\S*\/)?(bun|deno)x?(\.exe)?(\s|$)/;
const SETS_OPTIONS = /\bNODE_OPTIONS=(?!.*\$\{?NODE_OPTIONS)|\b(unset|-u)\s+NODE_OPTIONS\b/;
/** Ways to start a Node that is not the first on the PATH that was handed down. */
const GOES_ROUND_PATH = /\/node["']?\s|\$\{?(NODE|npm_node_execpath)\b|\bPATH=(?!["']?\$\{?PATH)|\bnvm\s/;
const CLEARS_ENVIRONMENT = /\benv\s+(-i|-|--ignore-environment)\s(?!.*\bPATH=["']?\$\{?PATH)/;

// A test may mock any of these later.
const real = { accessSync, closeSync, openSync, readSync, statSync };

export function mayRun(path: string): boolean {
  try {
    real.accessSync(path, constants.X_OK);
    return real.statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The path by which the system would start a program. */
export function locate(program: string, { env, cwd }: Launch): string | undefined {
  const folders = program.includes('/') ? [''] : (env.PATH?.split(delimiter) ?? []);
  return folders.map((folder) => resolve(cwd, folder, program)).find(mayRun);
}

function startOf(path: string, length: number): string {
  try {
    // Reading a pipe or a device would consume input that is meant for the program.
    if (!real.statSync(path).isFile()) return '';
    const [descriptor, bytes] = [real.openSync(path, 'r'), Buffer.alloc(length)];
    try {
      return bytes.toString('utf8', 0, real.readSync(descriptor, bytes));
    } finally {
      real.closeSync(descriptor);
    }
  } catch {
    return '';
  }
}

export const isNode = (file: string): boolean => /^node(js)?(\.exe)?$/i.test(basename(file));

/** The same launch with Node named, if it is that of a script which asks for Node in its first line. */
export function throughNode(launch: Launch): Launch | undefined {
  const script = locate(launch.file, launch);
  const [, direct, byName] =
    /^#! ?(?:(\/\S*\/node)|\/usr\/bin\/env (node)) *\n/.exec(script ? startOf(script, 200) : '') ?? [];
  const file = direct ?? byName;
  return script && file && locate(file, launch) ? { ...launch, file, args: [script, ...launch.args] } : undefined;
}

/** The command as its user wrote it. */
export function commandOf({ file, args }: Launch): string {
  const isShellLine = /sh$/.test(file) && args[0] === '-c';
  return isShellLine ? (args[1] ?? '') : [isAbsolute(file) ? basename(file) : file, ...args].join(' ');
}

export function startsNoProgram(launch: Launch): boolean {
  const command = commandOf(launch);
  return !/[`(]/.test(command) && command.split(/[;&|\n]+/).every((part) => UTILITY.test(part));
}

/** The command, and the shell scripts that it names. */
function shellTexts(launch: Launch): string[] {
  const command = commandOf(launch);
  const words = [launch.file, ...command.split(/[\s;&|"']+/, MOST_WORDS)].filter((word) => /[./]/.test(word));
  const scripts = words.flatMap((word) => {
    const path = resolve(launch.cwd, word);
    const isScript = /\.(ba|z)?sh$/.test(word) || /^#!.*sh\b/.test(startOf(path, 80));
    return isScript ? [startOf(path, LONGEST_SCRIPT).replace(/^\s*#.*/gm, '')] : [];
  });
  return [command, ...scripts];
}

/** What may keep the preload from the Node processes that a program other than Node starts. */
export function obstacleIn(launch: Launch, hasShim: boolean): Obstacle | undefined {
  const command = commandOf(launch);
  if (OTHER_RUNTIME.test(command)) return 'runtime';
  if (/^(sudo|doas|su|runuser)\s.*\b(node|npm|npx)\b/.test(command)) return 'user';
  const texts = shellTexts(launch);
  const says = (pattern: RegExp): boolean => texts.some((text) => pattern.test(text));
  if (says(CLEARS_ENVIRONMENT)) return 'environment';
  return says(SETS_OPTIONS) && (!hasShim || says(GOES_ROUND_PATH)) ? 'options' : undefined;
}
