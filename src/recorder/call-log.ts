import { getOrCreate } from '../collections.js';
import type { Faulted, GuestSettings, LeftOut, Observed } from '../protocol/guest.js';
import type { CallKind } from '../values/call.js';
import type { ValueLimits } from '../values/encode.js';
import type { Recording, Site } from './frame.js';

/** What one function's inner calls have taken. */
interface Share {
  kept: number;
  bytes: number;
  looks: number;
  oversized: number;
}

/** A function that repeats a few calls endlessly never fills its share, so looking at its calls has an end too. */
const LOOKS_PER_KEPT_CALL = 10;
const OVERSIZED_LOOKS = 3;
/** No function takes more than this part of a probe's bytes for inner calls. */
const LARGEST_SHARE = 1 / 4;
/** How much copying, kept or not, inner calls may cost, as a multiple of the bytes that may be kept. */
const WORK_FACTOR = 24;
/** These are no settings, since a replay must count a case's callbacks as its save did. */
const MOST_CALLBACKS = 1000;
const CALLBACK_BYTES = 64 * 1024;
const CALLBACK_TOTAL_BYTES = 1024 * 1024;

export type LogLimits = Pick<
  GuestSettings,
  'valueBytes' | 'valueLevels' | 'innerCalls' | 'innerCallBytes' | 'innerTotalBytes'
>;

/** The distinct calls of one probe, within the limits on inner calls. */
export class CallLog {
  readonly faulted: Faulted[] = [];
  callbacks = 0;
  private directs = 0;
  private readonly calls = new Map<string, Observed>();
  private readonly shares = new Map<Site, Share>();
  private readonly leftOut = new Map<Site, LeftOut['reason']>();
  private keptBytes = 0;
  private workBytes = 0;
  private callbackBytes = 0;

  constructor(private readonly settings: LogLimits) {}

  nextPosition(kind: CallKind): number | undefined {
    if (kind === 'inner') return undefined;
    return kind === 'direct' ? this.directs++ : this.callbacks++;
  }

  /** The limits to copy a call's values within, or `undefined` when the call is not to be recorded. */
  admit(site: Site, kind: CallKind): ValueLimits | undefined {
    const { valueBytes, valueLevels: levels, innerCallBytes } = this.settings;
    if (kind === 'direct') return { bytes: valueBytes, levels };
    const reason = kind === 'inner' ? this.refusal(site) : this.callbackRefusal();
    if (!reason) return { bytes: kind === 'inner' ? innerCallBytes : CALLBACK_BYTES, levels };
    if (!this.leftOut.has(site)) this.leftOut.set(site, reason);
    return undefined;
  }

  add(recording: Recording, plain: boolean): void {
    const { site, kind, at, observation } = recording;
    const { inputs, result, fault } = observation;
    const identity = { file: site.file, fn: site.info.fn, ...inputs, kind, at: at === undefined ? [] : [at] };
    if (kind === 'inner') this.workBytes += observation.size;
    if (kind === 'callback') this.callbackBytes += observation.size;
    if (fault?.kind === 'tooBig' && kind !== 'direct') this.tooBig(site);
    else if (fault && kind !== 'inner') this.faulted.push({ ...identity, fault });
    // A call that merely passes a skipped value along doesn't need it, and one that met a fault has passed that upward.
    if (fault || !result) return;

    const key = `${site.key}\n${kind === 'callback'}\n${observation.key}\n${JSON.stringify(result)}`;
    const known = this.calls.get(key);
    if (known) {
      known.at.push(...identity.at);
      known.plain &&= plain;
      if (kind === 'direct') known.kind = kind;
    } else if (kind !== 'inner' || this.keeps(site, key.length)) {
      const { faked, callees } = recording;
      this.calls.set(key, { ...identity, result, plain, callees: [...callees], ...(faked && { faked }) });
    }
  }

  report(): { calls: Observed[]; leftOut: LeftOut[] } {
    for (const call of this.calls.values()) call.at.sort((a, b) => a - b);
    const leftOut = [...this.leftOut].map(([{ file, info }, reason]) => ({ file, fn: info.fn, reason }));
    return { calls: [...this.calls.values()], leftOut };
  }

  private share(site: Site): Share {
    return getOrCreate(this.shares, site, () => ({ kept: 0, bytes: 0, looks: 0, oversized: 0 }));
  }

  private callbackRefusal(): LeftOut['reason'] | undefined {
    if (this.callbacks > MOST_CALLBACKS) return 'count';
    return this.callbackBytes > CALLBACK_TOTAL_BYTES ? 'total' : undefined;
  }

  private refusal(site: Site): LeftOut['reason'] | undefined {
    const [share, { innerCalls, innerTotalBytes }] = [this.share(site), this.settings];
    if (share.oversized >= OVERSIZED_LOOKS) return 'size';
    if (share.kept >= innerCalls || ++share.looks > innerCalls * LOOKS_PER_KEPT_CALL) return 'count';
    return this.isFull(share) || this.workBytes > innerTotalBytes * WORK_FACTOR ? 'total' : undefined;
  }

  private isFull(share: Share): boolean {
    const { innerTotalBytes } = this.settings;
    return this.keptBytes >= innerTotalBytes || share.bytes >= innerTotalBytes * LARGEST_SHARE;
  }

  private tooBig(site: Site): void {
    this.share(site).oversized++;
    this.leftOut.set(site, 'size');
  }

  /** Asked again at a call's end, since the calls under it may have used up what there was at its start. */
  private keeps(site: Site, bytes: number): boolean {
    const share = this.share(site);
    if (bytes > this.settings.innerCallBytes) this.tooBig(site);
    else if (share.kept >= this.settings.innerCalls) this.leftOut.set(site, 'count');
    else if (this.isFull(share)) this.leftOut.set(site, 'total');
    else {
      share.kept++;
      share.bytes += bytes;
      this.keptBytes += bytes;
      return true;
    }
    return false;
  }
}
