// The project's files that bear on what is a secret: those that are kept out of git, and the tests that are in it.

import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { ProjectFiles } from '../../project/files.js';
import { isTestFile } from '../../project/test-files.js';

const LARGEST_HIDDEN_FILE = 256 * 1024;
const LARGEST_TEST_FILE = 2 * 1024 * 1024;
/** Of each kind, all files together. */
const MOST_BYTES = 24 * 1024 * 1024;

const DOT_ENV = /(^|\/)\.env(rc|[.-][^/]*)?$|\.env$/;
const DOT_ENV_TO_SHARE = /\.(test|example|sample|template|dist)$/;
/** Git ignores these because tools make them, mostly from what it does hold. */
const MADE_BY_TOOLS =
  /(^|\/)(dist|build|out|target|coverage|\.(next|nuxt|output|svelte-kit|turbo|cache|parcel-cache|nyc_output|yarn|venv|idea))\/|\.(map|log|tsbuildinfo|lock|tgz|jin|jin\.bak|d\.ts)$|(^|\/)(package-lock\.json|pnpm-lock\.yaml|\.eslintcache|\.DS_Store)$/;
const ASSIGNMENT =
  /^[ \t]*(?:export[ \t]+)?([\w.-]+)[ \t]*[=:][ \t]*(?:"((?:\\.|[^"\\])*)"|'([^']*)'|`([^`]*)`|([^\r\n]*))/gm;

export interface FileContent {
  file: string;
  bytes: Buffer;
}

export const isDotEnv = (file: string): boolean => DOT_ENV.test(file);

const isFixture = (file: string): boolean => isTestFile(file) || (isDotEnv(file) && DOT_ENV_TO_SHARE.test(file));

function* contentsOf(root: string, files: Iterable<string>, largest: number): Generator<FileContent> {
  let room = MOST_BYTES;
  for (const file of files) {
    try {
      const { size } = statSync(join(root, file));
      if (size > Math.min(largest, room)) continue;
      room -= size;
      yield { file, bytes: readFileSync(join(root, file)) };
    } catch {
      // What jinsta may not read, the user's code couldn't either.
    }
  }
}

/** The files that git ignores, and .env files even where it doesn't. */
export function hiddenFiles(files: ProjectFiles): Iterable<FileContent> {
  const isHidden = (file: string): boolean =>
    isDotEnv(file)
      ? !isFixture(file) || files.gitRules.ignores(file)
      : !MADE_BY_TOOLS.test(file) && files.gitRules.ignores(file);
  return contentsOf(files.root, files.anywhere(isHidden), LARGEST_HIDDEN_FILE);
}

/** A .env file's variables. Its readers disagree on where a comment starts, so each reading is given. */
export function variablesIn(text: string): [name: string, value: string][] {
  return [...text.matchAll(ASSIGNMENT)].flatMap(([, name = '', double, single, back, bare = '']) => {
    const quoted = double ?? single ?? back;
    const readings =
      quoted === undefined ? [bare.replace(/(^|\s)#.*/, ''), bare.replace(/#.*/, '')] : [quoted.replace(/\\n/g, '\n')];
    return [...new Set(readings)].map((value): [string, string] => [name, value.trim()]);
  });
}

const WORD = /[\p{L}\d]+/gu;
const MOST_REMEMBERED = 10_000;

/** What is written in the tests and fixtures that git doesn't ignore. Anyone who can read calls.jin can read that too. */
export class TestTexts {
  private readonly text: string;
  /** Rules out nearly every value without a search. */
  private readonly words = new Set<string>();
  private readonly answers = new Map<string, boolean>();

  constructor(files: ProjectFiles) {
    const others = files.anywhere((file) => isFixture(file) && !files.gitRules.ignores(file));
    const all = new Set([...files.list().filter(isTestFile), ...others]);
    const texts = [...contentsOf(files.root, all, LARGEST_TEST_FILE)].map(({ bytes }) =>
      bytes.includes(0) ? '' : bytes.toString(),
    );
    this.text = `\n${texts.join('\n')}\n`;
    for (const [word] of this.text.matchAll(WORD)) this.words.add(word);
  }

  has(value: string): boolean {
    if (!(value.match(WORD) ?? []).every((word) => this.words.has(word))) return false;
    if (this.answers.size >= MOST_REMEMBERED) this.answers.clear();
    const answer = this.answers.get(value) ?? (this.holds(value) || this.holds(value.replace(/["'\\]/g, '\\$&')));
    this.answers.set(value, answer);
    return answer;
  }

  /** It must stand by itself, and not as a piece of a longer word. */
  private holds(value: string): boolean {
    const { text } = this;
    for (let at = text.indexOf(value); at !== -1; at = text.indexOf(value, at + 1))
      if (!/[\w-]/.test(text.charAt(at - 1) + text.charAt(at + value.length))) return true;
    return false;
  }
}
