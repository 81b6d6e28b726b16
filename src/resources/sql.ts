import type { Value } from '../values/value.js';
import type { Question } from './exchange.js';

/** What is quoted keeps its white space, and a line's comment its end. */
const QUOTED =
  /('(?:[^']|'')*'|"[^"]*"|`[^`]*`|\$(?:[A-Za-z_]\w*)?\$[\s\S]*?\$(?:[A-Za-z_]\w*)?\$|--[^\n]*\n?|\/\*[\s\S]*?\*\/)/;
const READING = /^[\s(]*(select|with|values|table|show|explain|describe|pragma)\b/i;
/** Inside a statement that starts as a read does, these change something or take a lock. */
const CHANGING =
  /\b(insert|update|delete|merge|into|nextval|setval|set_config|pg_notify|pg_\w*advisory\w*|get_lock)\b|;\s*\S/i;
const SETTING = /^\s*(set\s+(?!local|transaction|constraints)|pragma\s+(?!user_version)[\w.]+\s*=|use\s)/i;

/** A statement is known by its text, white space aside, and its parameters. */
export function sqlQuestion(resource: string, sql: string, parameters: Value[] = []): Question {
  const parts = sql.split(QUOTED);
  const tidy = (part: string): string =>
    part.replace(/\s+/g, ' ').replace(/(\() | (\))| ?(,) ?/g, (_, open, close) => open ?? close ?? ', ');
  const text = parts.map((part, i) => (i % 2 === 1 ? part : tidy(part))).join('');
  const bare = parts.filter((_, i) => i % 2 === 0).join(' ');
  const isRead = READING.test(bare) && !CHANGING.test(bare) && !/^\s*pragma\b.*=/i.test(bare);
  const is = SETTING.test(bare) ? 'setting' : isRead ? undefined : 'write';
  return {
    ask: `${resource} ${text.trim().replace(/ ?;$/, '')}`,
    ...(parameters.length > 0 && { args: parameters }),
    ...(is && { is }),
  };
}
