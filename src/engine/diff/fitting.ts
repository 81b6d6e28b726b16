// Tells whether a history's arguments fit one side's declared types. In doubt, they do.

import type { Part, Shape, Signature } from '../../protocol/shapes.js';
import { asToken, type History, type Key, type Step, type Term } from '../../steps/history.js';
import { asTagged, type Fields, isFields } from '../../values/value.js';

export type Fit = 'declared' | 'guessed' | 'no';

const isUndefined = (term: Term | undefined): boolean => term === undefined || asTagged(term)?.$ === 'undefined';

function listFits(terms: Term[], parts: Part[]): boolean {
  const rest = parts.at(-1)?.isRest ? parts.at(-1) : undefined;
  const fixed = rest ? parts.slice(0, -1) : parts;
  const more = terms.slice(fixed.length);
  return (
    fixed.every((part, i) => partFits(terms[i], part)) &&
    more.every((term) => (rest ? fits(term, rest.shape) : isUndefined(term)))
  );
}

function partFits(term: Term | undefined, { shape, isOptional }: Part): boolean {
  return (isUndefined(term) && !!isOptional) || fits(term === undefined ? { $: 'undefined' } : term, shape);
}

function fits(term: Term, shape: Shape): boolean {
  const tag = asTagged(term)?.$;
  if (shape.isGuess || asToken(term) || tag === 'shared' || tag === 'ref') return true;
  switch (shape.kind) {
    case 'string':
    case 'template':
      return typeof term === 'string';
    case 'number':
    case 'boolean':
    case 'bigint':
      return typeof term === shape.kind || tag === shape.kind;
    case 'void':
      return isUndefined(term);
    case 'literal':
      return JSON.stringify(term) === JSON.stringify(shape.value);
    case 'union':
      return shape.of.some((each) => fits(term, each));
    case 'array':
      return Array.isArray(term) ? term.every((item) => fits(item, shape.item)) : !!tag && !isUndefined(term);
    case 'tuple':
      return Array.isArray(term) && listFits(term, shape.items);
    case 'object': {
      const { fields, entries } = shape;
      if (!isFields(term) || tag)
        return term !== null && !isUndefined(term) && (typeof term === 'object' || fields.length === 0);
      const isAllowed = (key: string): boolean =>
        fields.some(({ name }) => name === key) ||
        (entries ? fits(term[key] as Term, entries.item) : fields.length === 0);
      // A search leaves out the members of a large type that the code never names.
      const isGiven = (part: Part): boolean =>
        (!(part.name in term) && isCallable(part.shape)) || partFits((term as Fields)[part.name], part);
      return fields.every(isGiven) && Object.keys(term).every((key) => isAllowed(key) || !!asToken(term[key]));
    }
    default:
      return true;
  }
}

const isCallable = (shape: Shape): boolean => shape.kind === 'object' && !!shape.signatures?.length;

function memberOf(shape: Shape | undefined, key: Key): Shape | undefined {
  if (shape?.kind === 'promise') return memberOf(shape.item, key);
  if (shape?.kind === 'union') return shape.of.map((each) => memberOf(each, key)).find(Boolean);
  return shape?.kind === 'object' ? shape.fields.find(({ name }) => name === key)?.shape : undefined;
}

/** `declaredIn` gives the types of a file's exports. */
export function fitOf({ steps }: History, declaredIn: (file: string) => Part[]): Fit {
  const made = new Map<number, Shape | undefined>();
  const shapeOf = ({ target }: Step): Shape | undefined => {
    if (target?.$ === 'export')
      return target.path.reduce(memberOf, { kind: 'object', fields: declaredIn(target.file) });
    return target?.$ === 'made' ? target.path.reduce(memberOf, made.get(target.id)) : undefined;
  };
  const isVouchedFor = ({ params }: Signature): boolean =>
    params.every(({ shape }) => !shape.isGuess && shape.kind !== 'unknown');
  let fit: Fit = 'declared';
  for (const step of steps) {
    const shape = shapeOf(step);
    if (step.op !== 'call' && step.op !== 'new') {
      made.set(step.id, shape);
      continue;
    }
    const signatures = (shape?.kind === 'object' && !shape.isGuess && shape.signatures) || [];
    // Without types, a function may read more arguments than it names.
    const signature = signatures.find(
      (each) =>
        listFits(step.args, each.params) ||
        (each.params.some((part) => part.shape.isGuess) &&
          listFits(step.args.slice(0, each.params.length), each.params)),
    );
    if (signatures.length > 0 && !signature) return 'no';
    if (!signature || !isVouchedFor(signature)) fit = 'guessed';
    made.set(step.id, signature?.returns);
  }
  return fit;
}
