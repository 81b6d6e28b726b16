import picocolors from 'picocolors';
import type { Standing } from '../engine/judge/rules/rule.js';
import { visible } from '../values/display.js';

export type Colors = ReturnType<typeof picocolors.createColors>;

export interface Style {
  colors: Colors;
  /** Fold and shorten nothing. */
  verbose: boolean;
  /** Where the user is, so that a printed place can be clicked. */
  cwd: string;
  /** Whether the watcher's keys can be pressed. */
  keys?: boolean;
}

export const MARKS: Record<Standing, string> = {
  inside: '~',
  new: '+',
  same: '=',
  regressed: '!',
  missing: '?',
  retired: '-',
  problem: 'x',
};

const COLOR_OF = {
  new: 'cyan',
  same: 'green',
  regressed: 'red',
  inside: 'yellow',
  missing: 'yellow',
  retired: 'dim',
  problem: 'red',
} as const;

/** picocolors by itself would colour a CI log or a pipe on Windows; here only a terminal or FORCE_COLOR does. */
export function colorsFor(isTerminal: boolean): Colors {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const forced = FORCE_COLOR === undefined ? undefined : FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return picocolors.createColors(forced ?? (isTerminal && !NO_COLOR && TERM !== 'dumb'));
}

export function paint(style: Style, status: Standing, text: string): string {
  return style.colors[COLOR_OF[status]](text);
}

export function shorten(text: string, most: number): string {
  return text.length <= most ? text : `${text.slice(0, most - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** Text that may come from the user's code, on one line and unable to steer a terminal. */
export function oneLine(text: string): string {
  return visible(text.replaceAll('\n', '\\n').replaceAll('\t', ' '));
}
