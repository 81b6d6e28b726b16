// Searches for the inputs of one export: it makes plans, varies those that showed something new, and keeps the plainest.

import type { Fault } from '../../protocol/guest.js';
import type { Crash, Find, Obstacle, Searched } from '../../protocol/search.js';
import { memberOf } from '../../steps/history.js';
import { hasBlank } from '../../steps/sketch.js';
import { Player } from '../play/player.js';
import type { Steps } from '../runtime/runtime.js';
import { isRefusal } from './accidents.js';
import type { Aim } from './aim.js';
import { Corpus, type Pick } from './corpus.js';
import { type Ending, Execution, FUEL, type Scene } from './execution.js';
import { historyOf } from './history-of.js';
import { Maker, Unmakeable } from './maker.js';
import { type Appraisal, Appraiser, isGuessed } from './marks.js';
import { copyOf, emptyPlan, forEachInput, movesOf, type Offer, OPEN, type Plan } from './plan.js';
import { simplified, varied } from './vary.js';

/** A search ends after so many executions without a new arm, and more for each arm that it has found. */
const PATIENCE = { least: 250, perArm: 14, mostArms: 150, perDetail: 6, perDetailOfSequence: 40 };
/**
 * In large code a rare new arm turns up however long the search runs. So its patience is renewed only once the arms
 * have grown by this share.
 */
const LEAST_GAIN = 0.02;
/** How many steps are kept: of lone calls, and of sequences. */
const KEPT = { calls: { least: 4, perArm: 0.55 }, sequences: { least: 24, perArm: 1.3 } };
/** And more for each member that changes an object, since their order matters. */
const KEPT_PER_CHANGER = 14;
const SIMPLIFYING_TRIES = { least: 12, perStep: 4, ofCrash: 60 };
/**
 * How many new details may prolong the search of an object. Its arms are soon reached, but the orders of its calls take
 * longer.
 */
const MOST_AWAITED_DETAILS = 70;
const MOST_EXAMPLES = 60;
const MOST_PEERS = 12;
const LARGEST_LOOPING = 1000;

interface Failure {
  execution: Execution;
  ending: Ending;
}

const sizeOf = ({ execution, ending }: Failure): number =>
  JSON.stringify([...execution.taken, ending].map(({ step: { args, turns } }) => [args, turns])).length;
const causeOf = (ending: Ending | undefined): string | undefined =>
  ending && ('crash' in ending ? ending.crash : 'isEndless' in ending ? 'endless' : undefined);

export class Search {
  private readonly corpus = new Corpus();
  private readonly appraiser: Appraiser;
  /** By function key, the smallest execution that crashed in it on inputs that fit. */
  private readonly failures = new Map<string, Failure>();
  private readonly obstacles = new Map<string, Obstacle<Fault>>();
  /** The keys of the functions that some call has left normally. */
  private readonly working = new Set<string>();
  private readonly questions = new Map<string, Searched<Fault>['questions'][number]>();
  private executions = 0;

  constructor(
    private readonly scene: Scene,
    private readonly entry: Offer,
    /** The file's other exports. */
    private readonly peers: Offer[],
    covered: ReadonlySet<number>,
    private readonly aim?: Aim,
  ) {
    this.appraiser = new Appraiser(scene, covered);
  }

  *run(budget: number): Steps<Omit<Searched<Fault>, 'entries'>> {
    yield* this.roam(budget);
    if (this.aim) {
      const { obstacles, executions, aim } = this;
      return {
        finds: [],
        crashes: [],
        obstacles: [...obstacles.values()],
        questions: [],
        executions,
        tried: aim.tried,
      };
    }
    const picks = this.corpus.picks(this.mostSteps(), this.appraiser.revisited);
    // Simplifying gets half as much as the search took, so that the budget bounds both.
    const share = Math.max(this.scene.stage.spent / 2, PATIENCE.least) / picks.length;
    const finds: Find[] = [];
    for (const pick of picks) finds.push(...(yield* this.confirmed(yield* this.plainest(pick, share))));
    const crashes: Crash[] = [];
    for (const [key, failure] of this.failures)
      if (this.working.has(key)) crashes.push(...(yield* this.shrunk(failure)));
    const { obstacles, questions, executions } = this;
    return { finds, crashes, obstacles: [...obstacles.values()], questions: [...questions.values()], executions };
  }

  private *roam(budget: number): Steps {
    const { scene, corpus, entry } = this;
    const { stage, dice } = scene;
    const seeds = scene.examples.filter(({ name }) => name === entry.name).slice(0, MOST_EXAMPLES);
    const takesNothing = entry.signatures.every(({ params }) => params.length === 0);
    let [hasObjects, sequenceDetails, armsAwaited] = [false, 0, 1];
    stage.spent = 0;
    for (let end = PATIENCE.least; stage.spent < (this.aim ? budget : Math.min(end, budget)); ) {
      const parent =
        seeds.length === 0 && !corpus.isEmpty && dice.chance(0.75)
          ? (this.aim?.parent(dice) ?? corpus.parent(dice))
          : undefined;
      const mayGrow = scene.asides.some(({ target }) => target);
      const plan = this.planned(() =>
        parent ? varied(parent.plan, scene, parent.gaps, parent.hasObjects || mayGrow) : this.fresh(seeds.shift()),
      );
      const appraisal = plan && (yield* this.appraised(plan));
      const hasNews = appraisal && corpus.add(appraisal);
      if (corpus.arms.size >= armsAwaited) {
        end = stage.spent + PATIENCE.least + PATIENCE.perArm * Math.min(corpus.arms.size, PATIENCE.mostArms);
        armsAwaited = corpus.arms.size * (1 + LEAST_GAIN);
      } else if (hasNews && hasObjects && sequenceDetails++ < MOST_AWAITED_DETAILS * this.novelty)
        end += PATIENCE.perDetailOfSequence;
      else if (hasNews && end < stage.spent + PATIENCE.least) end += PATIENCE.perDetail;
      if (!plan) stage.spent++;
      hasObjects ||= !!appraisal?.hasObjects;
      if (stage.trace === 'modules' && !mayGrow) scene.asides.push(entry, ...this.statefulPeers());
      else if (takesNothing && !hasObjects && !mayGrow) return;
    }
  }

  /**
   * The share of the traits it has run that no other export's finds cover. It is low for yet another way to make a
   * known object.
   */
  private get novelty(): number {
    const { size } = this.corpus.arms;
    return (size + 1) / (size + 1 + this.appraiser.revisited.size);
  }

  /** The exports that may share the entry's state. Where that lies in a helper, any may. */
  private statefulPeers(): Offer[] {
    const isStateful = ({ site }: Offer): boolean => !!(site?.info.stateful || site?.info.changes);
    return this.peers.filter((peer) => isStateful(peer) || !isStateful(this.entry)).slice(0, MOST_PEERS);
  }

  private fresh(example: Scene['examples'][number] | undefined): Plan {
    const { dice } = this.scene;
    const plan = emptyPlan(dice.chance(0.65) ? 'number' : 'string');
    const maker = new Maker(this.scene, plan);
    const move = maker.move(this.entry, example);
    const open = (count: number): Plan['moves'] => Array(count).fill(OPEN);
    const setUp = maker.before.length > 0 ? open(dice.below(6)) : [];
    plan.moves = [...maker.before, ...setUp, move, ...open(dice.pickEarly([3, 5, 2, 8, 12, 20]))];
    return plan;
  }

  private planned(make: () => Plan): Plan | undefined {
    try {
      return make();
    } catch (error) {
      if (!(error instanceof Unmakeable)) throw error;
      if (error.what) this.hinder(this.entry, { unmakeable: error.what });
      return undefined;
    }
  }

  private *executed(plan: Plan, fuel = FUEL.execution): Steps<Execution | undefined> {
    const { stage } = this.scene;
    const fault = yield* stage.prepare();
    stage.spent++;
    if (fault) return undefined;
    const execution = new Execution(this.scene, plan, fuel);
    yield* execution.run();
    this.executions++;
    stage.spent += execution.hits / FUEL.perExecution + (execution.taken.length + plan.scripts.size) / 8;
    // Each awaited promise takes a return to the host, which costs about as much as one call.
    if (this.aim) stage.spent += execution.taken.filter(({ step }) => step.awaits).length;
    if (stage.check()) return execution;
    this.hinder(this.entry, { pollutes: true });
    this.aim?.note(execution);
    return undefined;
  }

  private *appraised(plan: Plan): Steps<Appraisal | undefined> {
    const execution = yield* this.executed(plan);
    if (!execution) return undefined;
    if (execution.ending) this.noteEnding(execution, execution.ending);
    for (const { move, step } of execution.taken) {
      if (move.offer.site) this.working.add(move.offer.site.key);
      const asksNothing = move.signature.params.length === 0 && (step.op === 'get' || step.op === 'call');
      const name = asksNothing && step.target?.$ === 'made' && move.offer.site && memberOf(step);
      if (name && step.seen && !hasBlank(step.seen.value)) this.questions.set(name, [step.op, name]);
    }
    const appraisal = this.appraiser.appraise(execution, (arm) => this.corpus.arms.has(arm));
    this.aim?.note(execution, appraisal);
    return appraisal.steps.length > 0 ? appraisal : undefined;
  }

  private noteEnding(execution: Execution, ending: Ending): void {
    const { offer } = ending.move;
    if ('fault' in ending) this.hinder(offer, { fault: ending.fault });
    if ('crash' in ending) this.hinder(offer, { threw: ending.crash });
    if (!offer.site || !this.isFinding(execution, ending)) return;
    const known = this.failures.get(offer.site.key);
    if (!known || sizeOf({ execution, ending }) < sizeOf(known))
      this.failures.set(offer.site.key, { execution, ending });
  }

  private isFinding({ taken, plan }: Execution, ending: Ending): boolean {
    const moves = [...taken.map(({ move }) => move), ending.move];
    let [least, largest] = [0, 0];
    for (const move of moves)
      forEachInput(move, (part) => {
        if (typeof part === 'number') [least, largest] = [Math.min(least, part), Math.max(largest, Math.abs(part))];
      });
    const isReal = 'crash' in ending ? ending.isOwn && !isRefusal(ending.crash, least < 0) : 'isEndless' in ending;
    const mayRunLong = causeOf(ending) === 'endless' || /call stack/.test(causeOf(ending) ?? '');
    const hasOddStub = [...plan.scripts.values()].some(
      ({ failsAt, deed }) => failsAt !== undefined || (deed && deed.move !== OPEN),
    );
    return isReal && !moves.some(isGuessed) && !hasOddStub && !(mayRunLong && largest > LARGEST_LOOPING);
  }

  private hinder(
    { site }: Offer,
    why: { fault: Fault } | { threw: string } | { unmakeable: string } | { pollutes: true },
  ): void {
    const known = site && this.obstacles.get(site.key);
    if (site && (!known || ('fault' in why && !('fault' in known))))
      this.obstacles.set(site.key, { file: site.file, fn: site.info.fn, ...why });
  }

  private mostSteps(): number {
    const holders = [...this.corpus.arms.values()];
    const { least, perArm } = holders.some(({ steps }) => steps.length > 1) ? KEPT.sequences : KEPT.calls;
    const moves = holders.flatMap(({ plan }) => movesOf(plan));
    const changers = new Set(
      moves.flatMap(({ offer: { op, site } }) => (op !== 'new' && site?.info.changes ? site.key : [])),
    );
    const forOrder = least + KEPT_PER_CHANGER * Math.min(changers.size, MOST_PEERS);
    return Math.floor(Math.max(forOrder * this.novelty, KEPT.calls.least) + perArm * holders.length);
  }

  /** The plainest history to be found that still has the marks that it was picked for. */
  private *plainest({ appraisal, arms, details }: Pick, budget: number): Steps<Appraisal> {
    const { stage } = this.scene;
    const end = stage.spent + budget;
    let best = appraisal;
    const { least, perStep } = SIMPLIFYING_TRIES;
    for (let left = least + perStep * best.steps.length + best.cost / 2; left > 0 && stage.spent < end; left--) {
      const plan = this.planned(() => simplified(best.plan, this.scene));
      const next = plan && (yield* this.appraised(plan));
      if (!next || next.cost >= best.cost) continue;
      if (arms.every((mark) => next.arms.has(mark)) && details.every((mark) => next.details.has(mark))) best = next;
    }
    return best;
  }

  /** Plays the history once more, in the way that its saved case will run. It is a find only if it repeats. */
  private *confirmed({ steps, plan }: Appraisal): Steps<Find[]> {
    const { stage } = this.scene;
    const history = historyOf(steps, plan);
    if (yield* stage.prepare()) return [];
    const played = yield* new Player(stage.loader, history).play();
    if (this.scene.asides.some(({ target }) => target)) stage.trace = 'modules';
    return played.misfit ? [] : [{ history, steps: played.steps }];
  }

  private *shrunk(failure: Failure): Steps<Crash[]> {
    const whole = ({ execution: { plan }, ending }: Failure): Plan => ({
      ...copyOf(plan),
      moves: [...movesOf(plan), ending.move],
    });
    const again = (execution: Execution | undefined): Failure | undefined => {
      const ending = execution?.ending;
      const isSame =
        ending &&
        causeOf(ending) === causeOf(failure.ending) &&
        ending.move.offer.site?.key === failure.ending.move.offer.site?.key;
      return isSame && this.isFinding(execution, ending) ? { execution, ending } : undefined;
    };
    let best = failure;
    for (let left = SIMPLIFYING_TRIES.ofCrash; left > 0; left--) {
      const plan = this.planned(() => simplified(whole(best), this.scene));
      const next = plan && again(yield* this.executed(plan));
      if (next && sizeOf(next) < sizeOf(best)) best = next;
    }
    // The modules are loaded anew, so that the crash can't come from state that an earlier execution left.
    this.scene.stage.trace = 'modules';
    const last = again(yield* this.executed(whole(best), FUEL.endless));
    const site = last?.ending.move.offer.site;
    if (!last || !site) return [];
    const { execution, ending } = last;
    const history = historyOf(
      [...execution.taken, ending].map(({ step }) => step),
      execution.plan,
    );
    const error = 'crash' in ending ? ending.crash : undefined;
    return [{ history, site: { file: site.file, fn: site.info.fn, line: site.info.line }, error }];
  }
}
