import type { OxcError, ParseResult } from 'oxc-parser';
import { isTypeScript } from '../paths.js';
import { lineFinder } from '../text.js';
import { oxcParser } from '../tools.js';
import { isTooDeep } from './nesting.js';

export class SourceSyntaxError extends Error {
  constructor(
    message: string,
    readonly line: number,
  ) {
    super(message);
  }
}

export interface Dialect {
  lang: 'js' | 'jsx' | 'ts' | 'tsx';
  sourceType: 'unambiguous' | 'module' | 'commonjs';
}

export function languagesOf(file: string): Dialect['lang'][] {
  if (isTypeScript(file)) return [file.endsWith('x') ? 'tsx' : 'ts'];
  return file.endsWith('x') ? ['jsx'] : ['js', 'jsx'];
}

type Diagnostic = Pick<OxcError, 'message' | 'labels'> & { severity: string };

/**
 * Tries each way that a file may be meant, since `.js` files hold JSX, modules and top-level `return`s alike.
 * When none fits, the error is that of the attempt that got furthest.
 */
export function inSomeDialect<T extends { errors: Diagnostic[] }>(
  source: string,
  languages: Dialect['lang'][],
  attempt: (dialect: Dialect) => T,
  inCharacters = (offset: number): number => offset,
): T & { dialect: Dialect } {
  if (isTooDeep(source, languages)) throw new SourceSyntaxError('The code is nested too deeply to be parsed', 1);
  let furthest = { offset: -1, message: '' };
  for (const sourceType of ['unambiguous', 'commonjs', 'module'] as const) {
    for (const lang of languages) {
      const result = attempt({ lang, sourceType });
      const error = result.errors.find(({ severity }) => severity === 'Error');
      if (!error) return Object.assign(result, { dialect: { lang, sourceType } });
      const offset = Math.max(0, ...error.labels.map((label) => label.start));
      if (offset > furthest.offset) furthest = { offset, message: error.message };
    }
  }
  throw new SourceSyntaxError(furthest.message, lineFinder(source)(inCharacters(furthest.offset)));
}

export function parse(source: string, languages: Dialect['lang'][]): ParseResult & { dialect: Dialect } {
  return inSomeDialect(source, languages, (dialect) =>
    oxcParser().parseSync(`source.${dialect.lang}`, source, { ...dialect, showSemanticErrors: true }),
  );
}
