// Tells a call in Node's callback style from one that is awaited, so that a line to paste answers in the right way.

/** A function that takes an error first, or takes nothing. `db.transaction((tx) => …)` is no such call. */
const ERROR_FIRST = /^(?:async\s*)?(?:function\b[^(]*)?(?:\(\s*\)|\(?\s*(?:_|e|\w*[eE]rr\w*)\s*[,:)=])/;
const NAMED_AS_CALLBACK = /^(cb|done|next|\w*[cC]allback|(on|handle)[A-Z]\w*)$/;
const LITERAL_OR_COMMENT = /\/\/.*|\/\*[\s\S]*?\*\/|(["'`])(?:\\[\s\S]|(?!\1)[^\\])*\1/g;

export function isCallback(value: unknown): boolean {
  return typeof value === 'function' && ERROR_FIRST.test(Function.prototype.toString.call(value));
}

/** `code` begins with the call. */
export function endsInCallback(code: string): boolean {
  const plain = code.replace(LITERAL_OR_COMMENT, (_, quote) => (quote ? "''" : ''));
  const starts: number[] = [];
  let depth = 0;
  for (const { 0: mark, index } of plain.matchAll(/[()[\]{},]/g)) {
    if ('([{'.includes(mark)) depth++;
    else if (mark !== ',') depth--;
    if (depth === 1 && (mark === ',' || starts.length === 0)) starts.push(index + 1);
    if (depth > 0) continue;
    // The last is empty after a trailing comma.
    const last = starts.map((start) => plain.slice(start, index).trim()).findLast(Boolean) ?? '';
    return ERROR_FIRST.test(last) || NAMED_AS_CALLBACK.test(last.replace(/,$/, ''));
  }
  return false;
}
