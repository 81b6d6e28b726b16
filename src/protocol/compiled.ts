import type { Outside } from '../resources/exchange.js';
import type { Exported } from '../values/call.js';
import { ADDED_END } from '../values/privacy.js';
import type { Fields } from '../values/value.js';

// What the compiler hands to the code that runs its output.

export interface FunctionInfo {
  /** Its path in the file, unique there. */
  fn: string;
  line: number;
  named: boolean;
  form: 'sync' | 'async' | 'generator';
  /** An arrow can't tell a trailing `undefined` from no argument; this is how many it declares. */
  arrowParams?: number;
  /** Set for an arrow whose body is one expression. */
  concise?: true;
  /** The top-level variables that it uses and that some code changes. */
  uses?: string[];
  /** Set when a function can change one of those, so that this one's result may depend on earlier calls. */
  stateful?: true;
  /** The top-level variables that it names, and whose data it could therefore change. */
  variables?: string[];
  /** How many arguments it can see. Absent where it has a rest parameter or reads `arguments`. */
  sees?: number;
  /** Set for a function of a case that never looks at its `this`. */
  ignoresThis?: true;
  /** Its parameters' names. A pattern has all of its names in one. */
  params?: string[];
  getter?: true;
  /** The names of the properties that it reads. Present where the code was compiled to count. */
  reads?: string[];
  /** Set there too, where its text shows that it changes `this` or something around it. */
  changes?: true;
  /** Set where other files can call it by name. */
  exported?: Exported;
  /** From a `// @jinsta …` comment above it. */
  directive?: 'fake' | 'real' | 'ignore';
  /** Set where its comment says `@internal`: its callers know things that its types don't say. */
  isInternal?: true;
}

/** A top-level statement or import, as a message names it. */
export interface StatementInfo {
  line: number;
  text: string;
  /** The top-level variables that it is there to fill. */
  fills?: string[];
  /** The first variable that it declares. */
  declares?: string;
  /** The variable whose method it calls, as `app` in `app.use(x)`. */
  receiver?: string;
}

/**
 * A place in a function where compiled code counts what happens. A `branch` has two arms and a `case` one. An `operand`
 * or a `comparison` is no branch, and only tells calls apart.
 */
export interface Point {
  kind: 'line' | 'branch' | 'case' | 'operand' | 'comparison';
  line: number;
  /** The index of the named function that it is in. */
  owner: number;
}

export interface ImportInfo extends StatementInfo {
  specifier: string;
  /** The exports that it asks for by name. */
  names: string[];
}

export interface Linkage {
  imports: ImportInfo[];
  /** The module's own exports, in the order of the getters that its code hands over. */
  locals: string[];
  /** `name` is `*` for a whole namespace; `from` is an index into `imports`. */
  reexports: { as: string; from: number; name: string }[];
  stars: number[];
  /** Set where it only re-exports, in a package that says it has no side effects. Each import then loads when it is needed. */
  isBarrel?: true;
  /** Set for a case that only imports and makes its probe. It needn't wait for its imports, so its factory gives the probe at once. */
  givesDefault?: true;
  /** Whether it has a top-level `await`. */
  async: boolean;
  /** Whether Node itself would load it as an ES module, so that `__esModule` means nothing to it. */
  native: boolean;
}

export interface InstanceField {
  name: string;
  /** Present where it starts as a collection that is written in place. */
  type?: 'Array' | 'Object' | 'Map' | 'Set';
}

export interface ModuleInfo {
  /** Absent for CommonJS and plain scripts. */
  linkage?: Linkage;
  isPackage?: true;
  functions: FunctionInfo[];
  statements: StatementInfo[];
  /** What it declares or imports at its top level. */
  names: string[];
  /** Those of `names` that hold data of its own. */
  data: string[];
  /** The variables that hold what a call gave, which may be a function without hooks. */
  made: string[];
  /** Present for a plain script: the names that it expects another script to declare. */
  undeclared?: string[];
  /** Each generated line's line in the source, where they differ. */
  lines?: number[];
  /** The specifiers it names; `openEnded` when it computes others. */
  requests: string[];
  openEnded: boolean;
  /** What it requires before any code of its own runs. */
  requiresFirst?: string[];
  /** Set where its top level only imports and declares. */
  onlyDeclares?: true;
  /** Set where it also has no variable that could hold anything from one call to the next. */
  keepsNoData?: true;
  /** By class, the fields that each instance is given when it is made. */
  fields?: Record<string, InstanceField[]>;
  /** Present where the code was compiled to count. */
  points?: Point[];
  /** For an ES module: the names in its scope that may get another value after it has loaded, or that are not among `names`. */
  unsteady?: string[];
  /** For a case: the variables that it assigns to. */
  assigned?: string[];
  /** For a case: its calls of `$fake.module`, as a probe of their own that runs before anything loads. */
  moduleFakes?: CompiledModule;
}

/** `plain` code has no hooks. `hooked` code has the recorder's, and `rewindable` code, a package's, those for its scopes. */
export type Variant = 'plain' | 'hooked' | 'rewindable';

export type How = 'import' | 'require';

export type Resolution =
  | { kind: 'builtin'; name: string }
  | { kind: 'code'; file: string; query?: string }
  | { kind: 'json' | 'text' | 'component' | 'addon' | 'stylesheet' | 'asset' | 'unknown'; file: string }
  | { kind: 'unresolved' };

export interface CompiledModule {
  info: ModuleInfo;
  /** An expression: a function that takes the hooks and gives the module's body as a function. */
  code: string;
  /** For a package's file: short, and different for each different `code`. */
  stamp?: string;
  /** Set when an earlier run compiled it. */
  cached?: true;
}

/** Every piece of code that the compiler adds to a function stands between these, so that `toString` can drop it. */
export const ADDED_START = ' /*\u0001*/';
/** Follows ADDED_START in a piece that the loader needs. Every other piece serves only the recorder. */
export const NEEDED = '/**/';
/** Enclose the words that an error is to have in place of a hook. */
export const [QUOTE_START, QUOTE_END] = ['\u0003', '\u0004'];

/** Stands for the project's folder inside the isolate, so that the checkout's location reaches no result. */
export const VIRTUAL_ROOT = '/project';

/** The globals that browsers have and Node doesn't, as far as programs use them without asking whether they are there. */
export const BROWSER_GLOBAL =
  /^(window|self|document|navigator|location|history|screen|(local|session)Storage|indexedDB|alert|confirm|prompt|getComputedStyle|matchMedia|customElements|inner(Width|Height)|(request|cancel)AnimationFrame|XMLHttpRequest|DOMParser|FileReader|Image|Audio|Node|Element|(HTML|SVG)\w*Element|(Mutation|Resize|Intersection)Observer|(Keyboard|Mouse|Pointer|Focus|Input)Event)$/;

/** The globals that every supported Node has, and the sandbox doesn't. */
export const LACKING_GLOBAL = /^(BroadcastChannel|Crypto|SubtleCrypto|Performance(Entry|Mark|Measure|Observer)?)$/;

export function isPackageFile(file: string): boolean {
  return /(^|\/)node_modules\//.test(file);
}

/** Whether a function, or one within it, was compiled with hooks. */
export function hasHooks(fn: object): boolean {
  return /__jinsta\.(enter|start)\(/.test(Function.prototype.toString.call(fn));
}

/** Compiled code without the recorder's hooks. It compiles and runs as fast as the source would. */
export function withoutRecording(code: string): string {
  const [first, ...pieces] = code.split(ADDED_START);
  let result = first as string;
  for (const piece of pieces) {
    result += piece.startsWith(NEEDED) ? ADDED_START + piece : piece.slice(piece.indexOf(ADDED_END) + ADDED_END.length);
  }
  return result;
}

export function virtualPath(file: string): string {
  const parts = VIRTUAL_ROOT.split('/');
  for (const part of file.split('/')) {
    if (part !== '..') parts.push(part);
    else if (parts.length > 1) parts.pop();
  }
  return parts.join('/');
}

/** A probe as calls.jin keeps it: the same for `$test` and `$save`, wherever in the file it stood. */
export interface CaseSource {
  name: string | null;
  imports: string[];
  code: string;
  /** Set by `// @jinsta dom`. */
  dom?: true;
  /** Set for a case that jinsta wrote. It runs outside its file, and each of its statements is one direct call. */
  written?: Writing;
}

/** What a case that jinsta wrote keeps besides its code. */
export interface Writing {
  /**
   * By class, the fields that its values show, each from the position of the last direct call that reads it. Until
   * then that call's answer speaks for the field. The class of a factory's object is `""`.
   */
  fields?: Record<string, Record<string, number>>;
  /** Those of them that only the project's own code reads. */
  private?: string[];
  /** The stubs whose calls may not change places, though they answer with a value. */
  commands?: string[];
  /** Set before anything loads. */
  globals?: Fields;
  outside?: Outside;
}

export interface FoundFunction {
  file: string;
  info: FunctionInfo;
}

// Taken now, since the user's code may replace them.
const [{ indexOf, slice }, { apply }] = [String.prototype, Reflect];
const find = (text: string, part: string, from: number): number => apply(indexOf, text, [part, from]);

/** A function's text as the user wrote it. It may begin or end inside an added piece that holds its first or last bracket. */
export function withoutAddedCode(text: string): string {
  let [shown, at] = ['', find(text, `(${ADDED_END}`, 0) === 0 ? ADDED_END.length + 1 : 0];
  for (;;) {
    const start = find(text, ADDED_START, at);
    shown += apply(slice, text, [at, start === -1 ? text.length : start]);
    const end = start === -1 ? -1 : find(text, ADDED_END, start);
    if (end === -1) return shown;
    at = end + ADDED_END.length;
  }
}
