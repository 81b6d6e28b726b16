/** The string that text between JSX tags stands for: its lines without the space around their ends, joined by one. */
export function jsxText(raw: string): string {
  return raw
    .split(/[ \t]*\n[ \t]*/)
    .filter(Boolean)
    .join(' ');
}
