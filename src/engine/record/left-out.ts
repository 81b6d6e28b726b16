// Gathers why functions that ran are not guarded.

import { getOrCreate } from '../../collections.js';
import { type Fault, isBlockedConnection } from '../../protocol/guest.js';
import type { Refusal } from '../../protocol/harvest.js';
import type { Misfit, PlayedStep } from '../../protocol/play.js';
import { upTo } from '../../steps/cut.js';
import type { History } from '../../steps/history.js';
import { asProbe, printIfPossible } from '../../steps/print.js';
import { type FunctionRef, functionKey } from '../../values/call.js';
import { labelOf } from '../../values/function-path.js';
import type { Candidate } from '../choose/candidate.js';
import type { Unwritten } from '../choose/write-case.js';
import type { Coverage } from '../coverage.js';
import { whatHappened } from '../explain/messages.js';
import type { Project } from '../project.js';
import { sourceFunctions } from './source-functions.js';

/** Why none of a function's calls was saved. Where there are several reasons, the first of these is given. */
const REASONS = [
  'silent',
  'outside',
  'effect',
  'threw',
  'callback',
  'unrepeatable',
  'long',
  'budget',
  'secret',
  'inputs',
  'origin',
  'unnamed',
] as const;
export type Reason = (typeof REASONS)[number];

const LONGEST_PROBE = 400;

export interface Loss {
  reason: Reason;
  /** The class, the effect or the error that was in the way. */
  detail?: string;
  /** The steps up to the one that was lost. */
  history?: () => History;
}

export interface LeftOutFunction extends Omit<Loss, 'history'> {
  file: string;
  name: string;
  line: number;
  /** How many lines and branches it has. */
  size: number;
  /** A probe that makes the call which was seen, and the file to paste it into. */
  probe?: string;
  probeFile?: string;
}

const REFUSALS: Record<Refusal['reason'], Reason> = {
  foreign: 'inputs',
  large: 'inputs',
  unnamed: 'unnamed',
  origin: 'origin',
  long: 'long',
  often: 'budget',
};

function probeFor(history: History | undefined): Pick<LeftOutFunction, 'probe' | 'probeFile'> {
  const printed = history && printIfPossible(history);
  const probe = printed && asProbe(printed);
  return probe && probe.length <= LONGEST_PROBE ? { probe, probeFile: printed.file } : {};
}

export class Losses {
  private readonly losses = new Map<string, FunctionRef & Loss>();
  /** The functions with a history that was too long, whether or not others guard them. */
  readonly tooLong = new Set<string>();
  private readonly sources = new Map<string, FunctionRef[]>();

  constructor(private readonly project: Project) {}

  /** The source's functions that a function of the code that ran may be. */
  inSource(site: FunctionRef): FunctionRef[] {
    return getOrCreate(this.sources, functionKey(site), () =>
      sourceFunctions(this.project, site)
        .filter(({ directive }) => directive !== 'ignore')
        .map(({ fn }) => ({ file: site.file, fn })),
    );
  }

  noteRefusal({ reason, detail, ...site }: FunctionRef & Refusal): void {
    this.noteLive(site, {
      reason: REFUSALS[reason],
      detail: reason === 'large' ? 'a value of more than 24 KiB' : detail,
    });
  }

  noteLive(site: FunctionRef | undefined, loss: Loss): void {
    for (const each of site ? this.inSource(site) : []) this.note(each, loss);
  }

  /**
   * Drops the loss of a function that a saved service runs as it starts. It is guarded, though no saved call reaches
   * it.
   */
  forget(site: FunctionRef): void {
    for (const each of this.inSource(site)) this.losses.delete(functionKey(each));
  }

  noteCandidate({ calls }: Candidate, loss: Loss): void {
    for (const { label } of calls) this.note(label, loss);
  }

  /** Notes why `keepFew` has dropped a candidate. */
  noteUnkept(candidate: Candidate, why: Misfit<Fault> | Unwritten | 'budget'): void {
    const loss = why === 'budget' ? { reason: why } : this.lossOf(candidate.history, why);
    if (loss) this.noteCandidate(candidate, loss);
  }

  /**
   * Gives every step that didn't repeat the reason of the first such step, which may have caused the later ones to
   * fail.
   */
  noteMisfit(history: History, misfit: Misfit<Fault>, played: PlayedStep[], sites: Map<number, FunctionRef>): void {
    const loss = this.lossOf(history, misfit);
    const fitting = new Set(played.filter(({ fits }) => fits).map(({ id }) => id));
    for (const [id, site] of loss ? sites : []) if (!fitting.has(id)) this.noteLive(site, loss as Loss);
  }

  lossOf(history: History, why: Misfit<Fault> | Unwritten): Loss | undefined {
    if ('isSilent' in why) return { reason: 'silent' };
    const steps = (): History => ('id' in why ? upTo(history, why.id) : history);
    if ('threw' in why) return { reason: 'threw', detail: why.threw.split('\n')[0], history: steps };
    if ('differs' in why) {
      const isBlind = Object.values(history.stubs).some((stub) => stub.isBlind);
      return { reason: isBlind ? 'callback' : 'unrepeatable', history: steps };
    }
    const cause = why.fault.kind === 'skipped' ? why.fault.cause : why.fault;
    if (cause.kind === 'notRun') return undefined;
    const detail = isBlockedConnection(cause)
      ? 'the network is blocked in the sandbox'
      : whatHappened(cause, this.project.settings);
    return { reason: cause.kind === 'threw' ? 'threw' : 'effect', detail, history: steps };
  }

  /** The functions that ran live and that no saved call reaches, the largest first. */
  leftOut({ files }: Coverage): LeftOutFunction[] {
    const reached = new Set(
      files.flatMap(({ file, functions }) =>
        functions.filter((each) => each.reached).map(({ name, line }) => `${file} ${name} ${line}`),
      ),
    );
    const functions = [...this.losses.values()].flatMap(({ file, fn, reason, detail, history }): LeftOutFunction[] => {
      const { functions = [], points = [] } = this.project.sources.info(file) ?? {};
      const index = functions.findIndex((info) => info.fn === fn);
      const [info, name] = [functions[index], labelOf(fn)];
      if (!info?.named || reached.has(`${file} ${name} ${info.line}`)) return [];
      const size = points.filter(({ owner }) => owner === index).length;
      return [{ file, name, line: info.line, reason, detail, size, ...probeFor(history?.()) }];
    });
    return functions.sort((a, b) => b.size - a.size);
  }

  private note({ file, fn }: FunctionRef, loss: Loss): void {
    if (fn && loss.reason === 'long') this.tooLong.add(labelOf(fn));
    const known = this.losses.get(functionKey({ file, fn }));
    const isWeightier = !known || REASONS.indexOf(loss.reason) < REASONS.indexOf(known.reason);
    if (fn && isWeightier) this.losses.set(functionKey({ file, fn }), { file, fn, ...loss });
  }
}
