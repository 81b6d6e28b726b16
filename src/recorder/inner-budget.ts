import { getOrCreate, groupBy } from '../collections.js';
import type { GuestSettings, LeftOut, Observed } from '../protocol/guest.js';
import { functionKey } from '../values/call.js';
import type { Site } from './frame.js';

export type InnerLimits = Pick<GuestSettings, 'innerCalls' | 'innerCallBytes' | 'innerTotalBytes'>;

/** What looking at one function's inner calls has taken. */
interface Share {
  kept: number;
  bytes: number;
  looks: number;
  oversized: number;
}

/** A function that repeats a few calls endlessly never fills its share, so looking at its calls has an end too. */
const LOOKS_PER_KEPT_CALL = 10;
const OVERSIZED_LOOKS = 3;
/** How much of one function's calls is gathered to choose the smallest from, as a multiple of the probe's bytes. */
const CHOICE_FACTOR = 4;
/** What a line of calls.jin has besides the call's place and values. */
const LINE_OVERHEAD = 80;

const bytesOf = ({ file, fn, this: self, args, result }: Observed): number =>
  LINE_OVERHEAD + JSON.stringify([file, fn, self, args, result]).length;

/** Bounds the looking at a probe's inner calls, and chooses those that are kept. */
export class InnerBudget {
  private readonly shares = new Map<Site, Share>();
  private readonly leftOut = new Map<string, LeftOut>();

  constructor(private readonly limits: InnerLimits) {}

  get callBytes(): number {
    return Math.min(this.limits.innerCallBytes, this.limits.innerTotalBytes);
  }

  /** Whether another call of this function is worth a look. */
  admits(site: Site): boolean {
    const reason = this.refusal(this.share(site));
    if (reason) this.leaveOut(site.file, site.info.fn, reason);
    return !reason;
  }

  /** Takes note of a distinct call, and tells whether it is a candidate. `bytes` is infinite for one that was too big to copy. */
  takes(site: Site, bytes: number): boolean {
    const share = this.share(site);
    const isOversized = bytes > this.callBytes;
    if (isOversized) share.oversized++;
    // The calls under this one may have used up what there was at its start.
    else if (share.kept < this.limits.innerCalls) {
      share.kept++;
      share.bytes += bytes;
      return true;
    }
    this.leaveOut(site.file, site.info.fn, isOversized ? 'size' : 'count');
    return false;
  }

  /** Each function's smallest call, then each one's second smallest, and so on while they fit. */
  choose(candidates: Observed[]): Set<Observed> {
    const ranked = [...groupBy(candidates, functionKey).values()].flatMap((calls) =>
      calls
        .map((call) => ({ call, bytes: bytesOf(call) }))
        .sort((a, b) => a.bytes - b.bytes)
        .map((each, rank) => ({ ...each, rank })),
    );
    const chosen = new Set<Observed>();
    let room = this.limits.innerTotalBytes;
    for (const { call, bytes } of ranked.sort((a, b) => a.rank - b.rank || a.bytes - b.bytes)) {
      if (bytes > room) this.leaveOut(call.file, call.fn, 'total');
      else {
        room -= bytes;
        chosen.add(call);
      }
    }
    return chosen;
  }

  leaveOut(file: string, fn: string, reason: LeftOut['reason']): void {
    getOrCreate(this.leftOut, functionKey({ file, fn }), () => ({ file, fn, reason }));
  }

  report(): LeftOut[] {
    return [...this.leftOut.values()];
  }

  private share(site: Site): Share {
    return getOrCreate(this.shares, site, () => ({ kept: 0, bytes: 0, looks: 0, oversized: 0 }));
  }

  private refusal(share: Share): LeftOut['reason'] | undefined {
    const { innerCalls, innerTotalBytes } = this.limits;
    if (share.oversized >= OVERSIZED_LOOKS) return 'size';
    if (share.kept >= innerCalls || ++share.looks > innerCalls * LOOKS_PER_KEPT_CALL) return 'count';
    return share.bytes >= innerTotalBytes * CHOICE_FACTOR ? 'total' : undefined;
  }
}
