import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { ParseError } from 'jsonc-parser';
import type { Settings } from '../options.js';
import { errorMessage, JinstaError } from '../problem.js';
import { fileOf } from '../source/paths.js';
import { decodeExactly, lineFinder, readText } from '../source/text.js';
import { jsonc } from '../source/tools.js';
import { STORE_NAME } from '../store/records.js';
import { nearest } from '../words.js';
import { SETTINGS } from './settings.js';

export const SETTINGS_NAME = 'jinsta.json';

/** The nearest folder upward that marks a project, or else `cwd` itself. */
export function findRoot(cwd: string): string {
  if (!existsSync(cwd)) throw new JinstaError(`There is no folder ${cwd}.`);
  const start = realpathSync.native(cwd);
  for (let folder = start; ; folder = dirname(folder)) {
    if ([STORE_NAME, SETTINGS_NAME, 'package.json'].some((name) => existsSync(join(folder, name)))) return folder;
    if (folder === dirname(folder)) return start;
  }
}

function faultIn(key: string, value: unknown): string | undefined {
  const known = Object.keys(SETTINGS);
  if (known.includes(key)) {
    const { accepts, expected } = SETTINGS[key as keyof Settings];
    return accepts(value) ? undefined : `"${key}" must be ${expected}, not ${JSON.stringify(value)}.`;
  }
  const near = nearest(key, known);
  return `${JSON.stringify(key)} is no setting. ${near ? `Did you mean "${near}"?` : `The settings are ${known.join(', ')}.`}`;
}

function readFile(root: string): Partial<Settings> {
  const refuse = (line: number | null, message: string): never => {
    throw new JinstaError(message, { file: SETTINGS_NAME, line });
  };
  let text = '';
  try {
    text = readText(join(root, SETTINGS_NAME)) ?? '';
  } catch (error) {
    refuse(null, `It can't be read: ${errorMessage(error)}. Check that it is a file, and its permissions.`);
  }
  const garbled = text.indexOf('\ufffd');
  if (garbled !== -1 && decodeExactly(readFileSync(join(root, SETTINGS_NAME))).encoding === 'latin1')
    refuse(
      lineFinder(text)(garbled),
      'This line is in a legacy code page, which could be any of several. Save the file as UTF-8.',
    );
  const errors: ParseError[] = [];
  const lenient = { allowTrailingComma: true, allowEmptyContent: true };
  const given: unknown = text.trim() === '' ? undefined : jsonc().parse(text, errors, lenient);
  if (errors[0]) {
    const reason = jsonc()
      .printParseErrorCode(errors[0].error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    refuse(lineFinder(text)(errors[0].offset), `It can't be read as JSON: ${reason}. Mend this line.`);
  }
  if (given === undefined) return {};
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    refuse(1, 'It must hold one JSON object, such as {"depth": 0}.');
  const { $schema: _, ...settings } = given as Record<string, unknown>;
  for (const [key, value] of Object.entries(settings)) {
    const fault = faultIn(key, value);
    if (fault) refuse(lineFinder(text)(Math.max(0, text.indexOf(JSON.stringify(key)))), fault);
  }
  return settings;
}

/** The defaults, then jinsta.json, then `overrides`. Throws a JinstaError that names what is wrong. */
export function readSettings(root: string, overrides: Partial<Settings> = {}): Settings {
  const given = Object.entries(overrides).filter(([, value]) => value !== undefined);
  for (const [key, value] of given) {
    const fault = faultIn(key, value);
    if (fault) throw new JinstaError(fault);
  }
  const defaults = Object.fromEntries(Object.entries(SETTINGS).map(([key, setting]) => [key, setting.default]));
  const settings = { ...defaults, ...readFile(root), ...Object.fromEntries(given) } as Settings;
  // Intl takes a zone's name in any case, and the variable that sets the sandbox's zone doesn't.
  if (settings.timezone !== 'UTC')
    settings.timezone = new Intl.DateTimeFormat('en', { timeZone: settings.timezone }).resolvedOptions().timeZone;
  if (settings.setup === null) return settings;
  const setup = resolve(root, settings.setup);
  if (existsSync(setup)) return { ...settings, setup: fileOf(root, setup) };
  throw new JinstaError(`"setup" names ${settings.setup}, and there is no such file. Its path starts at this folder.`, {
    file: SETTINGS_NAME,
    line: null,
  });
}
