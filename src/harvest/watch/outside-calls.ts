// Decides what becomes of a call of the project's code that comes from outside it.

import type { Refusal } from '../../protocol/harvest.js';
import type { Budget } from './budget.js';
import { type Callee, calleeOf, type Entry, functionOf, visibleArguments } from './callee.js';
import type { Frame } from './frame.js';
import type { GeneratorLog } from './generator-log.js';
import type { Globals } from './globals.js';
import { isObject } from './inspect.js';
import type { SecretWatch } from './secret-watch.js';
import type { Site } from './sites.js';
import type { LogScene, StepLog } from './step-log.js';
import { Meeting, Refused } from './terms.js';

export interface OutsideScene extends LogScene {
  steps: StepLog;
  generators: GeneratorLog;
  budget: Budget;
  secrets: SecretWatch;
  globals: Globals;
  /** Whether any of the caller's files has hooks, so that its code is known when it runs. */
  seesCallers: boolean;
}

export class OutsideCalls {
  private readonly refusals = new Set<string>();
  /**
   * The functions that take arguments which no case can make, as a route's handler takes a request. They count as
   * callers, so that the calls which they make become steps.
   */
  private readonly handlers = new Set<Site>();

  constructor(private readonly scene: OutsideScene) {}

  /** Tells whether the call is the caller's doing, and not that of the project's own promise or emitter. */
  hear(frame: Frame, entry: Entry, caller: Frame | undefined): boolean {
    const { sites, terms, budget, exports, known, log } = this.scene;
    const { site } = entry;
    const payer = caller?.test ?? 'script';
    const meeting = new Meeting();
    exports.catchUp();
    if (!budget.allows(site, payer)) {
      for (const each of [entry.self, entry.identity]) if (isObject(each)) known.handleOf(each)?.strand.whole.close();
      frame.isOutside = this.handlers.has(site);
      this.refuse(site, { reason: 'often' });
      return true;
    }
    let refusal: Refusal | undefined;
    try {
      const callee = calleeOf(sites, terms, entry, meeting, !!caller || !this.scene.seesCallers);
      if (!callee) return this.hearUnreachable(frame, entry, caller);
      log.numberOf(site);
      this.scene.globals.look();
      this.takeStep(frame, callee, visibleArguments(entry), meeting, caller);
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      refusal = error;
    }
    budget.spend(site, payer, meeting.bytes, !!refusal && refusal.reason !== 'long');
    if (refusal) this.refuse(site, refusal);
    if (refusal?.reason === 'foreign')
      this.takeForHandler(frame, entry, meeting.strands.length === 0 && !entry.newTarget);
    return true;
  }

  /** Throws a Refused. */
  takeStep(frame: Frame, callee: Callee, args: unknown[], meeting: Meeting, caller: Frame | undefined): void {
    const turn = caller?.turn?.isOver ? undefined : caller?.turn;
    const open = this.scene.steps.begin(callee, args, meeting, turn, frame.site);
    Object.assign(frame, { own: open, under: open, subclasses: callee.subclasses, isLate: false, isOnTimer: false });
    if (frame.site?.form === 'generator') this.scene.generators.begin(frame, open);
  }

  private hearUnreachable(frame: Frame, entry: Entry, caller: Frame | undefined): boolean {
    const { site } = entry;
    const { terms, sites } = this.scene;
    const foreign = visibleArguments(entry)
      .map((arg) => terms.foreignClassOf(arg))
      .find(Boolean);
    if (foreign) {
      this.refuse(site, { reason: 'foreign', detail: foreign });
      this.takeForHandler(frame, entry, true);
      return true;
    }
    this.scene.continuations++;
    frame.isLate = true;
    if (caller && site.named && !site.usesThis && functionOf(sites, entry)) this.refuse(site, { reason: 'unnamed' });
    return false;
  }

  private takeForHandler(frame: Frame, entry: Entry, isCaller: boolean): void {
    this.scene.secrets.noteFields(visibleArguments(entry));
    frame.isOutside = isCaller;
    if (isCaller) this.handlers.add(entry.site);
  }

  private refuse(site: Site, { reason, detail }: Refusal): void {
    if (reason === 'often' && site.isRefusedAsOften) return;
    site.isRefusedAsOften ||= reason === 'often';
    const refused = this.scene.log.numberOf(site);
    if (this.refusals.size < this.refusals.add(`${refused} ${reason}`).size)
      this.scene.log.write({ refused, reason, detail });
  }
}
