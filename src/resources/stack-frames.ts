// In development, an error page often shows a stack. Its frames differ with the machine, and move with any edit.

/** As plain text, within JSON, and within HTML. */
const BREAK = String.raw`\n|\\n|<br>`;
/** A file's name ends in a letter, which tells a line and a column from a time of day. */
const PLACE = String.raw`[a-z>;]:\d+:\d+\)?|(?:<anonymous>|&lt;anonymous&gt;)\)?|\((?:native|index \d+)\)`;
const FRAME = new RegExp(`(?:${BREAK})(?: |&nbsp;)+at (?:(?!${BREAK})[^"]){0,600}(?:${PLACE})`, 'g');

export const withoutFrames = (text: string): string => text.replace(FRAME, '');
