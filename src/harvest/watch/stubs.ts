import type { Stub } from '../../steps/history.js';
import { seenBy } from '../../steps/history.js';
import { pathOf } from '../../values/function-path.js';
import type { HarvestLog } from '../harvest-log.js';
import { isObject, isProxy, ownValue } from './inspect.js';
import { type Mock, mockBehind } from './mocks.js';
import type { Site, Sites } from './sites.js';
import type { Strand } from './strand.js';

/** A function that the caller has handed in. */
export interface LiveStub {
  id: number;
  /** How many arguments it can see. */
  sees: number;
  /** Whether a case has its text, and so needs none of its turns. */
  isCopied: boolean;
  /** The history that had it last. */
  strand?: Strand;
  /** Set where its calls are read from a mock's own account, with how many of them have been. */
  mock?: Mock & { read: number };
}

export class Stubs {
  private readonly known = new WeakMap<object, LiveStub>();
  /** The sites that any stub has, so that no other function pays for being looked up. */
  private readonly hosts = new Set<Site>();

  constructor(
    private readonly sites: Sites,
    private readonly log: HarvestLog,
    private readonly nextId: () => number,
  ) {}

  mayBeAt(site: Site): boolean {
    return this.hosts.has(site);
  }

  get(fn: object): LiveStub | undefined {
    return this.known.get(fn);
  }

  adopt(fn: object): LiveStub {
    const known = this.known.get(fn);
    if (known) return known;
    const mock = mockBehind(fn);
    const heard = isObject(mock?.implementation) && this.sites.of(mock.implementation) ? mock.implementation : fn;
    // A generator's hook first runs at `next`, which is too late to log its call. So it is treated as having no hook.
    const site = this.sites.of(heard)?.form === 'generator' ? undefined : this.sites.of(heard);
    const is = this.describe(fn, site, !mock);
    const stub: LiveStub = { id: this.nextId(), sees: seenBy(is.params), isCopied: is.expression !== undefined };
    if (mock && !site) stub.mock = { ...mock, read: mock.count() };
    this.known.set(fn, stub).set(heard, stub);
    this.log.write({ stub: stub.id, is });
    if (site) {
      this.hosts.add(site);
      site.latest = heard;
      site.quieten(false);
    }
    return stub;
  }

  /** A mock notes every argument, whatever its implementation takes. */
  private describe(fn: object, site: Site | undefined, isItself: boolean): Stub {
    const ownName = isItself && !isProxy(fn) ? ownValue(fn, 'name') : '';
    const name =
      (typeof ownName === 'string' && ownName.replace('bound ', '')) || (site?.named ? pathOf(site.fn).name : '');
    if (!site) return { name, params: ['...args'], isBlind: true };
    if (!isItself)
      return { name, params: site.params.at(-1)?.startsWith('...') ? site.params : [...site.params, '...rest'] };
    return { name, params: site.params, expression: site.expression, isCommand: site.isCommand };
  }
}
