const RESERVED =
  `arguments async await break case catch class const continue debugger default delete do else enum eval export extends
  false finally for function if implements import in instanceof interface let new null of package private protected public
  return static super switch this throw true try typeof undefined var void while with yield NaN Infinity
  globalThis setTimeout require module exports $fake $request $save $test`.split(/\s+/);

/** Any capitalised global may be needed by a literal, or by the expression that a stub returns. */
const isGlobal = (name: string): boolean => name in globalThis && /^([A-Z]|parse|is|..code)/.test(name);
const CASE_PARAMETER = 'name';
const PLATFORM = ['Buffer', 'URL', 'URLSearchParams'];

export const isIdentifier = (text: string): boolean => /^[A-Za-z_$][\w$]*$/.test(text);

/** Hands out the names of a case's variables. */
export class Names {
  constructor(private readonly taken = new Set([...RESERVED, ...PLATFORM, CASE_PARAMETER])) {}

  /** The wish itself, or a name like it. Text that can't be a name gives the fallback. */
  claim(wish: string | undefined, fallback: string): string {
    const base = wish && isIdentifier(wish) && !wish.startsWith('__j') && !RESERVED.includes(wish) ? wish : fallback;
    let name = base;
    for (let count = 2; this.taken.has(name) || isGlobal(name); count++) name = base + count;
    this.taken.add(name);
    return name;
  }

  /** The names of a function's body, which other bodies may use again. */
  inner(): Names {
    return new Names(new Set([...this.taken].filter((name) => name !== CASE_PARAMETER)));
  }
}

/** `Cart` gives `cart`, and `LRUCache` `lruCache`. */
export function lowerFirst(name: string): string {
  return name.replace(/^[A-Z]+?(?=[A-Z][a-z]|[^A-Z]|$)/, (start) => start.toLowerCase());
}

/** `red-black.js` gives `redBlack`, and `cart/index.js` `cart`. */
export function nameOfFile(file: string): string | undefined {
  const stem = file.replace(/(^|\/)index\.\w+$|\.\w+$/, '').replace(/.*[/:]/, '');
  return /^(src|lib|)$/.test(stem) ? undefined : stem.replace(/\W+(\w?)/g, (_, next) => next.toUpperCase());
}
