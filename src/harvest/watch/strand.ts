import { MOST_LOGGED_STEPS } from '../../protocol/harvest.js';

/** What the preload keeps of one history while it is being written down. Objects that meet have their strands joined. */
export class Strand {
  steps = 0;
  /** The id of its latest step. */
  last = 0;
  /** How many continuations of the project's code had run by its latest step. */
  continuations = 0;
  /** How far its timers have moved the time, in milliseconds. */
  time = 0;
  /** The fields of the objects of its latest step, as that step left them. */
  fields: Map<object, Map<string, unknown>> | undefined;
  /** Reads the calls that its mocks have had. */
  mockReaders: Set<() => void> | undefined;
  private isBroken = false;
  private joinedTo: Strand | undefined;

  get whole(): Strand {
    let strand: Strand = this;
    while (strand.joinedTo) strand = strand.joinedTo;
    if (this.joinedTo) this.joinedTo = strand;
    return strand;
  }

  /** Whether it takes no more steps. */
  get isClosed(): boolean {
    return this.isBroken || this.steps >= MOST_LOGGED_STEPS;
  }

  /** After a step that is missing, no later one would repeat. */
  close(): void {
    this.isBroken = true;
  }

  /** Takes in another strand, and gives the whole. */
  join(given: Strand): Strand {
    const [one, other] = [this.whole, given.whole];
    if (one === other) return one;
    const [whole, part] = one.last >= other.last ? [one, other] : [other, one];
    part.joinedTo = whole;
    whole.steps += part.steps;
    whole.isBroken ||= part.isBroken;
    whole.time = Math.max(whole.time, part.time);
    if (part.fields) whole.fields = new Map([...part.fields, ...(whole.fields ?? [])]);
    if (part.mockReaders) whole.mockReaders = new Set([...part.mockReaders, ...(whole.mockReaders ?? [])]);
    part.fields = undefined;
    return whole;
  }
}
