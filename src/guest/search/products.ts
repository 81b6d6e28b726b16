// An untyped function that reads `router._trie` or `tree.nodes` may take what another export gives.

import type { ObjectShape } from '../../protocol/shapes.js';
import type { Steps } from '../runtime/runtime.js';
import { Execution, FUEL, type Scene } from './execution.js';
import { Maker, Unmakeable } from './maker.js';
import { emptyPlan, type Offer } from './plan.js';

const MOST_SUPPLIERS = 10;
const TRIES = 4;

function* keysGivenBy(scene: Scene, offer: Offer): Steps<string[]> {
  for (let left = TRIES; left > 0; left--) {
    const plan = emptyPlan('number');
    const maker = new Maker(scene, plan);
    try {
      const move = maker.move(offer);
      plan.moves = [...maker.before, move];
      if (yield* scene.stage.prepare()) return [];
      const execution = new Execution(scene, plan, FUEL.execution);
      yield* execution.run();
      const keys = execution.keysOf(move);
      if (keys.length > 0) return keys;
    } catch (error) {
      if (!(error instanceof Unmakeable)) throw error;
    }
  }
  return [];
}

/** By export, the names of the properties of what it gives. */
export function* productsOf(scene: Scene, offers: Offer[]): Steps<Map<Offer, string[]>> {
  const products = new Map<Offer, string[]>();
  for (const offer of offers.slice(0, MOST_SUPPLIERS)) products.set(offer, yield* keysGivenBy(scene, offer));
  return products;
}

/** An export whose result has most of a guessed record's fields. A record of nothing but options is the caller's own. */
export function supplierOf({ fields }: ObjectShape, products: Map<Offer, string[]>): Offer | undefined {
  if (fields.every(({ name, isOptional }) => isOptional && !name.startsWith('_'))) return undefined;
  const hasMost = (keys: string[]): boolean =>
    2 * fields.filter(({ name }) => keys.includes(name)).length > fields.length;
  return [...products].find(([, keys]) => hasMost(keys))?.[0];
}
