// Turns the checker's types into shapes.

import type * as ts from 'typescript/sync';
import { getOrCreate } from '../../collections.js';
import { isPackageFile } from '../../protocol/compiled.js';
import { BUILTINS, type ObjectShape, type Part, type Shape, type Signature, UNKNOWN } from '../../protocol/shapes.js';
import type { Export } from '../../steps/history.js';
import { UNDEFINED } from '../../values/value.js';
import { fileOf, isOutside, isSourceFile, isTypeScript } from '../paths.js';

/** Types can unfold without end, so each file gets this many, the nearest first. */
const MOST_TYPES_PER_FILE = 1200;
const MOST_TYPES_OF_WANTED = 400;
const MOST_UNWANTED = 40;
const MOST_OVERLOADS = 8;
const MOST_LEVELS = 9;
const MOST_ALTERNATIVES = 60;
/**
 * A package's type with more fields than this, such as a request, gets only those that the code reads, as in a
 * hand-written test.
 */
const MOST_FOREIGN_FIELDS = 8;

const LISTS = /^(Iterable|ArrayLike|(Readonly|Concat|TemplateStrings)?Array)$/;
const UNMAKEABLE =
  /^(Weak\w+|SharedArrayBuffer|Float16Array|(Async)?(Generator|Iterator|IterableIterator)|AsyncIterable|\w+Stream|\w*Element|Node)$/;

const GUESSED_FUNCTION: Shape = {
  kind: 'object',
  fields: [],
  signatures: [{ params: [{ name: 'value', shape: UNKNOWN }], returns: UNKNOWN }],
  isGuess: true,
};

/** The parts of a declaration's syntax that matter here. */
interface Declaration {
  type?: unknown;
  modifierFlags?: number;
  initializer?: unknown;
  questionToken?: unknown;
}

export class DeclaredShapes {
  private readonly shapes = new Map<number, Shape>();
  /** The shapes that have been handed out, and are yet to be filled in. */
  private readonly open = new Map<Shape, ts.Type>();
  private queue: { shape: Shape; level: number }[] = [];
  private level = 0;
  /** By the path of a declaration file, the file that it describes. */
  private readonly described = new Map<string, string>();

  constructor(
    private readonly api: typeof ts,
    private readonly checker: ts.Checker,
    private readonly root: string,
    private readonly isRead: (name: string) => boolean,
  ) {}

  /** `wanted` names the exports that matter. Of a large index, only those and the classes are read. */
  exportsOf(path: string, file: string, wanted?: string[]): Part[] {
    const { checker } = this;
    this.described.set(fileOf(this.root, path).toLowerCase(), file);
    const module = checker.getSymbolOfSourceFile(path);
    const whole = [...(module?.getExports().values() ?? [])].filter(({ name }) => name === 'export=');
    [this.queue, this.level] = [[], 0];
    const all = module ? checker.getExportsOfModule(module) : [];
    const isNeeded = ({ name }: ts.Symbol): boolean =>
      !wanted || all.length <= MOST_UNWANTED || wanted.includes(name) || /^[A-Z][a-z]/.test(name);
    const rank = ({ name }: ts.Symbol): number => Number(!wanted?.includes(name));
    const parts = [...whole, ...all.filter(isNeeded).sort((a, b) => rank(a) - rank(b))].map((symbol) => ({
      name: symbol.name === 'export=' ? 'default' : symbol.name,
      shape: this.shapeOf(checker.getTypeOfSymbol(symbol)),
    }));
    const most = (wanted ? MOST_TYPES_OF_WANTED : MOST_TYPES_PER_FILE) + parts.length;
    for (let i = 0; i < Math.min(this.queue.length, most); i++) {
      const { shape, level } = this.queue[i] as (typeof this.queue)[number];
      const type = this.open.get(shape);
      if (!type || level > MOST_LEVELS) continue;
      this.open.delete(shape);
      this.level = level + 1;
      Object.assign(shape, { isGuess: undefined }, this.convert(type));
    }
    return parts;
  }

  private shapeOf(type: ts.Type | undefined): Shape {
    if (!type) return UNKNOWN;
    const shape = getOrCreate(this.shapes, type.id, () => {
      const made = { ...UNKNOWN };
      this.open.set(made, type);
      return made;
    });
    if (this.open.has(shape)) this.queue.push({ shape, level: this.level });
    return shape;
  }

  private convert(type: ts.Type): Shape {
    const { TypeFlags } = this.api;
    const is = (flags: number): boolean => (type.flags & flags) !== 0;
    if (is(TypeFlags.Any | TypeFlags.Unknown)) return UNKNOWN;
    if (is(TypeFlags.Void | TypeFlags.Never)) return { kind: 'void' };
    if (is(TypeFlags.Undefined | TypeFlags.Null))
      return { kind: 'literal', value: is(TypeFlags.Null) ? null : UNDEFINED };
    if (is(TypeFlags.Boolean)) return { kind: 'boolean' };
    if (is(TypeFlags.BigIntLike)) return { kind: 'bigint' };
    if (type.isLiteralType()) return { kind: 'literal', value: type.value as string | number | boolean };
    if (type.isUnionType()) return { kind: 'union', of: this.all(type.getTypes().slice(0, MOST_ALTERNATIVES)) };
    if (type.isTemplateLiteralType())
      return { kind: 'template', texts: [...type.texts], holes: this.all(type.getTypes()) };
    if (is(TypeFlags.StringLike)) return { kind: 'string' };
    if (is(TypeFlags.NumberLike)) return { kind: 'number' };
    if (is(TypeFlags.ESSymbolLike)) return { kind: 'unmakeable', name: 'a symbol' };
    if (is(TypeFlags.NonPrimitive)) return { kind: 'object', fields: [], isGuess: true };
    if (is(TypeFlags.Instantiable)) return this.generic(type);
    // A branded string is a string.
    const branded = type.isIntersectionType() && type.getTypes().find(({ flags }) => flags & TypeFlags.Primitive);
    return branded ? this.convert(branded) : (this.standard(type) ?? this.extended(type) ?? this.object(type));
  }

  /** For `Uint8Array & { … }` and the like, the real thing is a better guess than a stub for each of its methods. */
  private extended(type: ts.Type): Shape | undefined {
    const bases = type.isIntersectionType() ? type.getTypes().map((each) => this.standard(each)) : [];
    const base = bases.find((each) => each && each.kind !== 'object' && each.kind !== 'unknown');
    return base && { ...base, isGuess: true };
  }

  private all(types: readonly ts.Type[]): Shape[] {
    return types.map((each) => this.shapeOf(each));
  }

  private generic(type: ts.Type): Shape {
    const bound = this.checker.getBaseConstraintOfType(type);
    const shape = bound && bound.id !== type.id ? this.convert(bound) : UNKNOWN;
    if (!type.isTypeParameter()) return { ...shape, isGuess: true };
    return shape.kind === 'unknown' ? { kind: 'generic', name: type.getSymbol()?.name ?? 'T', isGuess: true } : shape;
  }

  /** The shape of one of the language's own types. */
  private standard(type: ts.Type): Shape | undefined {
    const args = (): Shape[] => (type.isTypeReference() ? this.all(this.checker.getTypeArguments(type)) : []);
    if (type.isTupleType()) {
      const { Optional, Variable } = this.api.ElementFlags;
      const [shapes, { elementFlags }] = [args(), type.getTarget()];
      const items = elementFlags.map((flags, i) => ({
        name: '',
        shape: shapes[i] ?? UNKNOWN,
        isOptional: !!(flags & Optional),
        isRest: !!(flags & Variable),
      }));
      return { kind: 'tuple', items };
    }
    const symbol = type.getSymbol();
    if (!symbol || !this.isForeign(symbol)) return undefined;
    const { name } = symbol;
    if (BUILTINS.test(name)) return { kind: 'builtin', name };
    if (name === 'ArrayBufferView') return { kind: 'builtin', name: 'Uint8Array' };
    if (UNMAKEABLE.test(name)) return { kind: 'unmakeable', name };
    if (name === 'Function') return GUESSED_FUNCTION;
    if (name === 'Object') return UNKNOWN;
    const kind = LISTS.test(name)
      ? 'array'
      : /^(?:Readonly)?(Set|Map|Promise)(?:Like)?$/.exec(name)?.[1]?.toLowerCase();
    if (!kind) return undefined;
    const [first = UNKNOWN, second = UNKNOWN] = args();
    return kind === 'map' ? { kind, key: first, item: second } : { kind: kind as 'array', item: first };
  }

  private isForeign({ declarations: [first] }: ts.Symbol): boolean {
    const file = first && fileOf(this.root, first.path);
    return !!file && (isPackageFile(file) || /(^|\/)lib\.[\w.]+\.d\.ts$/.test(file));
  }

  private object(type: ts.Type): Shape {
    const { checker, api } = this;
    const all = type.getProperties().filter(({ name }) => !/^(__@|__#|#|prototype$)/.test(name));
    const isLarge = all.filter((each) => this.isForeign(each)).length > MOST_FOREIGN_FIELDS;
    const kept = all.filter((each) =>
      this.isForeign(each) ? !isLarge || this.isRead(each.name) : this.isPublic(each),
    );
    const types = kept.length > 0 ? checker.getTypeOfSymbol(kept) : [];
    const shape: ObjectShape & Shape = {
      kind: 'object',
      fields: kept.map(({ name, flags }, i) => ({
        name,
        shape: this.shapeOf(types[i]),
        isOptional: !!(flags & api.SymbolFlags.Optional),
      })),
      isGuess: isLarge,
    };
    const signatures = [...type.getConstructSignatures(), ...type.getCallSignatures()];
    // The last overload is often the widest.
    const few = signatures.filter((_, i) => i < MOST_OVERLOADS - 1 || i === signatures.length - 1);
    if (few.length > 0) shape.signatures = few.map((each) => this.signature(each));
    const [index] = type.getIndexInfos();
    if (index) shape.entries = { key: this.shapeOf(index.keyType), item: this.shapeOf(index.valueType) };
    // What is indexed by numbers is mostly an array.
    if (index && index.keyType.flags & api.TypeFlags.Number && all.length === 0 && !shape.signatures)
      return { kind: 'union', of: [{ kind: 'array', item: this.shapeOf(index.valueType) }, shape] };
    const symbol = type.getSymbol();
    if (symbol && symbol.flags & api.SymbolFlags.Class && !shape.signatures) shape.instanceOf = this.classOf(symbol);
    return all.length > 0 || shape.signatures || index || shape.instanceOf ? shape : { ...shape, isGuess: true };
  }

  private isPublic({ valueDeclaration }: ts.Symbol): boolean {
    const { modifierFlags = 0 } = (valueDeclaration?.resolve() ?? {}) as Declaration;
    return !(modifierFlags & this.api.ModifierFlags.NonPublicAccessibilityModifier);
  }

  private classOf(symbol: ts.Symbol): ObjectShape['instanceOf'] {
    const { checker } = this;
    const source = this.isForeign(symbol) ? undefined : symbol.valueDeclaration?.resolve()?.getSourceFile();
    const declaring = source && fileOf(this.root, source.fileName);
    const file = declaring && (this.described.get(declaring.toLowerCase()) ?? declaring);
    if (!source || !file || !isSourceFile(file) || isOutside(file)) return { name: symbol.name };
    const makerType = checker.getTypeOfSymbol(symbol);
    const exported = [...(checker.getSymbolOfSourceFile(source.fileName)?.getExports().values() ?? [])].find(
      (each) => checker.getTypeOfSymbol(each).id === makerType.id,
    );
    const maker: Export | undefined = exported && {
      $: 'export',
      file,
      path: [exported.name === 'export=' ? 'default' : exported.name],
    };
    return { name: symbol.name, maker, makerShape: maker && this.shapeOf(makerType) };
  }

  private signature(signature: ts.Signature): Signature {
    const { checker } = this;
    const symbols = signature.getParameters();
    const params = symbols.flatMap((symbol, i): Part[] => {
      const declaration = (symbol.valueDeclaration?.resolve() ?? {}) as Declaration;
      // What JavaScript's default value suggests is too narrow: `options = {}` would take no option.
      const isUndeclared = !declaration.type && !isTypeScript(symbol.valueDeclaration?.path ?? '.ts');
      const [name, type] = [symbol.name.replace(/^__\d+$/, 'options'), checker.getTypeOfSymbol(symbol)];
      const isOptional = !!(declaration.initializer || declaration.questionToken);
      if (!signature.hasRestParameter || i < symbols.length - 1)
        return [{ name, shape: isUndeclared ? UNKNOWN : this.shapeOf(type), isOptional }];
      const list = isUndeclared ? undefined : this.standard(type);
      if (list?.kind === 'tuple') return list.items.map((item) => ({ ...item, name }));
      return [{ name, shape: list?.kind === 'array' ? list.item : UNKNOWN, isRest: true }];
    });
    const { modifierFlags = 0 } = (signature.declaration?.resolve() ?? {}) as Declaration;
    const isClosed = signature.isAbstract || modifierFlags & this.api.ModifierFlags.NonPublicAccessibilityModifier;
    return {
      params: isClosed ? [{ name: '', shape: { kind: 'unmakeable', name: '' } }] : params,
      returns: this.shapeOf(signature.getReturnType()),
      constructs: signature.isConstruct,
    };
  }
}
