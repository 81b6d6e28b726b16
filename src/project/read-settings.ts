import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Settings } from '../options.js';
import { errorMessage, JinstaError } from '../problem.js';
import { lineFinder, readText } from '../source/text.js';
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
  let [text, given]: [string, unknown] = ['', {}];
  try {
    text = readText(join(root, SETTINGS_NAME)) ?? '';
    if (text.trim() !== '') given = JSON.parse(text);
  } catch (error) {
    const offset = /position (\d+)/.exec(errorMessage(error))?.[1];
    const reason = errorMessage(error).replace(/\s+/g, ' ');
    refuse(
      offset ? lineFinder(text)(Number(offset)) : null,
      `It can't be read as JSON: ${reason}. Comments and trailing commas are not allowed.`,
    );
  }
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
  return { ...defaults, ...readFile(root), ...Object.fromEntries(given) } as Settings;
}
