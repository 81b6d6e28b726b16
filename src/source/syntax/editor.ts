import type MagicString from 'magic-string';
import type { Span } from 'oxc-parser';
import { ADDED_START } from '../../protocol/compiled.js';
import { ADDED_END } from '../../values/privacy.js';
import { lineEndsOf } from '../text.js';
import { magicString } from '../tools.js';

/** Edits code without moving any line. Pieces added at one offset stand in the order they were added. */
export class Editor {
  private readonly text: MagicString;
  private readonly commentStarts: Map<number, number>;

  constructor(
    readonly source: string,
    comments: Span[],
    /** The expression that gives the hooks, where that is not `__jinsta`. */
    private readonly hooks?: string,
  ) {
    this.text = new (magicString().default)(source);
    this.commentStarts = new Map(comments.map(({ start, end }) => [end - 1, start]));
  }

  /** For code inside a function or class, which its `toString` must not show. */
  hide(at: number, code: string): void {
    this.text.appendLeft(
      at,
      ADDED_START + (this.hooks ? code.replaceAll('__jinsta.', `${this.hooks}.`) : code) + ADDED_END,
    );
  }

  insert(at: number, code: string): void {
    this.text.appendLeft(at, code);
  }

  replace(start: number, end: number, code: string): void {
    if (start === end) this.insert(start, code);
    else this.text.update(start, end, code + lineEndsOf(this.source.slice(start, end)));
  }

  /** The offset of the last `character` between two offsets that is in no comment, or -1. */
  findLast(character: string, start: number, end: number): number {
    for (let at = end - 1; at >= start; at--) {
      const comment = this.commentStarts.get(at);
      if (comment !== undefined) at = comment;
      else if (this.source[at] === character) return at;
    }
    return -1;
  }

  toString(): string {
    return this.text.toString();
  }
}
