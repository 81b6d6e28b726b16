// Carries out a job's orders to list a file's exports, and to search them.

import { getOrCreate } from '../../collections.js';
import type { Fault, SearchTask } from '../../protocol/guest.js';
import { type Brief, type Searched, type SearchOrder, traitsIn } from '../../protocol/search.js';
import { type FileShapes, type ObjectShape, type Shape, UNKNOWN, unpackShapes } from '../../protocol/shapes.js';
import { ARMS, hashOf, traitOf } from '../../protocol/traits.js';
import type { Site } from '../../recorder/frame.js';
import { CURRENT_FORMAT } from '../../values/format.js';
import { liesWithin, pathOf } from '../../values/function-path.js';
import type { RuntimeFactory } from '../replay/runtime-factory.js';
import type { Steps } from '../runtime/runtime.js';
import { Aim } from './aim.js';
import { Dice } from './dice.js';
import type { Scene } from './execution.js';
import { alternativesOf, objectIn } from './fitting.js';
import { answerShape, type Offer } from './plan.js';
import { productsOf, supplierOf } from './products.js';
import { Search } from './search.js';
import { Stage } from './stage.js';
import { Surface } from './surface.js';
import { Vocabulary } from './vocabulary.js';
import { suggestedBy } from './words.js';

const NOTHING: Searched<Fault> = { entries: [], finds: [], crashes: [], obstacles: [], questions: [], executions: 0 };

const MOST_OF_MAIN = 3;

const keysOf = ({ target }: Offer): string[] => (target?.path ?? []) as string[];

function waiting(samples: number[]): Offer {
  const ms: Shape = { kind: 'number', samples: samples.filter((each) => each >= 10) };
  return { op: 'wait', name: 'wait', signatures: [{ params: [{ name: 'ms', shape: ms }], returns: UNKNOWN }] };
}

export class Searches {
  private readonly brief: Brief;
  private readonly shapes: FileShapes;
  private readonly stage: Stage;
  private readonly surface: Surface;
  private readonly covered = new Set<number>();

  constructor(
    private readonly factory: RuntimeFactory,
    private readonly task: SearchTask,
  ) {
    this.brief = JSON.parse(task.brief);
    this.shapes = unpackShapes(this.brief.shapes);
    this.stage = new Stage(factory, this.brief.file);
    this.surface = new Surface(this.shapes, () => this.stage.loader.runtime);
  }

  *run(): Steps {
    const { task, stage } = this;
    for (let index = task.from; index < task.until; index++) {
      stage.index = index;
      const outcome = yield* this.carryOut(JSON.parse(task.calls[index] as string));
      this.factory.hostCache.host.report(JSON.stringify({ index, ...outcome }));
    }
    stage.loader?.runtime.recorder.begin(undefined);
  }

  private *carryOut(order: SearchOrder): Steps<object> {
    const { stage, brief } = this;
    const fault = yield* stage.prepare();
    if (fault) return { outcome: 'fault', fault };
    stage.loader.runtime.begin({ file: '', format: CURRENT_FORMAT });
    const offers = this.surface.exportsOf(stage.loader.open(brief.file));
    if (order.task === 'list') {
      const entries = offers.map((offer) => {
        const { file, info } = offer.site as Site;
        return { file: brief.file, path: keysOf(offer), site: { file, fn: info.fn, line: info.line } };
      });
      return { ...NOTHING, outcome: 'searched', entries };
    }
    const entry = offers.find((offer) => `${keysOf(offer)}` === `${order.path}`);
    if (!entry) return { ...NOTHING, outcome: 'searched' };
    const [peers, products] = [offers.filter((each) => each !== entry), new Map<Offer, string[]>()];
    const scene = this.sceneFor(entry, offers, products, !!order.isCareful);
    if (this.shapes.declared.length === 0)
      for (const [offer, keys] of yield* productsOf(scene, [...(yield* this.offersOfMain(entry)), entry, ...peers]))
        products.set(offer, keys);
    for (const trait of order.covered ?? []) this.covered.add(trait);
    const search = new Search(scene, entry, peers, this.coveredFor(entry), order.aim && new Aim(order.aim));
    const searched = yield* search.run(order.budget);
    for (const trait of traitsIn(searched.finds)) this.covered.add(trait);
    return { ...NOTHING, outcome: 'searched', ...searched };
  }

  /** An export's own code never counts as covered: a caller that ran it may have hidden its results. */
  private coveredFor({ op, site }: Offer): Set<number> {
    const covered = new Set(this.covered);
    if (!site) return covered;
    const { points = [], functions = [] } = this.stage.loader.modules.get(site.file)?.info ?? {};
    const [own, hash] = [op === 'new' ? pathOf(site.info.fn).top : site.info.fn, hashOf(site.file)];
    for (const [point, { owner }] of points.entries()) {
      if (!liesWithin(functions[owner]?.fn ?? '', own)) continue;
      for (let slot = point * ARMS; slot < (point + 1) * ARMS; slot++)
        for (const isAgain of [false, true]) covered.delete(traitOf(hash, slot, isAgain));
    }
    return covered;
  }

  private *offersOfMain(entry: Offer): Steps<Offer[]> {
    const { stage, brief } = this;
    const takesRecord = entry.signatures.some(({ params }) =>
      params.some(
        ({ name, shape }) =>
          suggestedBy(name).kind !== 'options' &&
          alternativesOf(shape).some((each) => 'fields' in each && each.fields.length > 0),
      ),
    );
    if (!brief.main || !takesRecord) return [];
    stage.need(brief.main);
    yield* stage.prepare();
    stage.loader.runtime.begin({ file: '', format: CURRENT_FORMAT });
    return this.surface.exportsOf(stage.loader.open(brief.main), []).slice(0, MOST_OF_MAIN);
  }

  private sceneFor(entry: Offer, offers: Offer[], products: Map<Offer, string[]>, isCareful: boolean): Scene {
    const { stage, surface, brief } = this;
    const dice = new Dice(hashOf(`${keysOf(entry)}`));
    const own = pathOf(entry.site?.info.fn ?? '').name;
    const examples = brief.examples.map((each) =>
      each.name === own && entry.name === 'default' ? { ...each, name: entry.name } : each,
    );
    const makers = new Map<ObjectShape, Offer | undefined>();
    return {
      stage,
      surface,
      dice,
      examples,
      words: new Vocabulary(dice, brief.tokens, examples, isCareful),
      asides: brief.tokens.usesTime ? [waiting(brief.tokens.numbers)] : [],
      makerOf: (shape) =>
        shape.instanceOf
          ? getOrCreate(makers, shape, () => this.makerOf(shape, entry, offers))
          : supplierOf(shape, products),
    };
  }

  /** The class itself, or else a function or a static method that is declared to give an instance of it. */
  private makerOf({ instanceOf }: ObjectShape, entry: Offer, offers: Offer[]): Offer | undefined {
    if (!instanceOf) return undefined;
    const { name, maker, makerShape } = instanceOf;
    const isOpen = ({ signatures }: Offer): boolean => signatures[0]?.params[0]?.shape.kind !== 'unmakeable';
    const gives = (offer: Offer): boolean =>
      offer.op === 'new'
        ? pathOf(offer.site?.info.fn ?? '').top === name || offer.name === name
        : offer !== entry && offer.signatures.some((each) => objectIn(answerShape(each))?.instanceOf?.name === name);
    const near = offers.filter((offer) => isOpen(offer) && gives(offer));
    const signatures = objectIn(makerShape)?.signatures;
    if (near.length > 0 || !maker || !signatures) return near.find(({ op }) => op === 'new') ?? near[0];
    const home = this.factory.hostCache.load(maker.file, false);
    const functions = home.state === 'compiled' ? home.info.functions : [];
    const isInternal = (fn: string): boolean => functions.some((each) => each.fn === fn && each.isInternal);
    const statics = (objectIn(makerShape)?.fields ?? []).flatMap(({ name: key, shape }): Offer[] => {
      const target = { ...maker, path: [...maker.path, key] };
      const offer: Offer = { op: 'call', target, name: key, signatures: objectIn(shape)?.signatures ?? [] };
      return gives(offer) && !isInternal(`${name}.${key}`) ? [offer] : [];
    });
    const ways: Offer[] = isInternal(name) ? statics : [{ op: 'new', target: maker, name, signatures }];
    const made = ways.find(isOpen);
    if (made) this.stage.need(maker.file);
    return made;
  }
}
