// Bounds what is written down. It counts bytes, and not time, so that a run repeats.

import { getOrCreate } from '../../collections.js';
import type { Site } from './sites.js';

/** For the calls of one function: from one test, from a script's top level, from other functions of the project, in all. */
const BYTES = { test: 64 * 1024, script: 400 * 1024, nested: 40 * 1024, all: 1536 * 1024 };
/** What a call costs besides its values. */
const CALL_BYTES = 70;
/** How many more calls than were written down may be refused. */
const MOST_REFUSED = 20;

interface Account {
  bytes: number;
  written: number;
  refused: number;
}

const newAccount = (): Account => ({ bytes: 0, written: 0, refused: 0 });

/** Each test has a share of its own, so that one which loops leaves the later ones theirs. */
export class Budget {
  private readonly accounts = new Map<Site, Map<Site | 'script' | 'nested' | 'all', Account>>();

  allows(site: Site, caller: Site | 'script' | 'nested'): boolean {
    const { bytes, written, refused } = this.account(site, caller);
    const limit = typeof caller === 'string' ? BYTES[caller] : BYTES.test;
    return bytes < limit && refused <= MOST_REFUSED + written && this.account(site, 'all').bytes < BYTES.all;
  }

  spend(site: Site, caller: Site | 'script' | 'nested', bytes: number, isRefused = false): void {
    for (const account of [this.account(site, caller), this.account(site, 'all')]) {
      account.bytes += CALL_BYTES + bytes;
      account[isRefused ? 'refused' : 'written']++;
    }
  }

  private account(site: Site, caller: Site | 'script' | 'nested' | 'all'): Account {
    return getOrCreate(
      getOrCreate(this.accounts, site, () => new Map()),
      caller,
      newAccount,
    );
  }
}
