import { functionKey } from '../values/call.js';
import { Encoder, TooBig } from '../values/encode.js';
import { expressionPath } from '../values/function-path.js';
import { privateFields } from '../values/privacy.js';
import { nearestKind } from '../values/reflect.js';
import { seenAs } from '../values/views/index.js';
import type { Site } from './frame.js';
import { Observation } from './observation.js';
import { isPromise } from './promises.js';
import type { Recorder } from './recorder.js';

const MOST_OF_A_PACKAGE = { bytes: 8 * 1024, levels: 50 };

/** Records the values of a probe's bare expressions. */
export class Expressions {
  private readonly counts = new Map<string, number>();

  constructor(
    private readonly recorder: Recorder,
    private readonly file: string,
  ) {}

  /** `since` is how many direct calls there were before the expression, where one of its own may have given its value. */
  record(text: string, value: unknown, since: number | undefined, ending: 'returns' | 'throws' = 'returns'): void {
    const { recorder, file } = this;
    const log = recorder.session?.log;
    if (!log || recorder.loading || !log.wantsExpressions) return;
    const fn = expressionPath(text);
    const at = this.counts.get(text) ?? 0;
    this.counts.set(text, at + 1);
    const isSaved = log.options.sought.expressions[fn]?.includes(at);
    const isWorthKeeping = (): boolean =>
      ending === 'throws' || (value !== undefined && !this.isRecorded(value, since) && !this.isMachinery(text, value));
    const isNews = log.options.gathers && isWorthKeeping();
    if (!isSaved && !isNews) return;

    if ((since ?? recorder.directs.length) === recorder.directs.length) log.noteLook();
    const info = { fn, line: 0, named: false, form: 'sync' } as const;
    const site: Site = { file, info, key: functionKey({ file, fn }), origin: 'inProbe', quieten: () => {} };
    const limits = log.admit(site, 'expression', false);
    if (!limits) return;
    const observation = new Observation(recorder.host, limits, undefined, []);
    const recording = {
      site,
      kind: 'expression' as const,
      at,
      observation,
      constructs: false,
      faked: undefined,
      dependenciesBefore: 0,
      callees: new Set<string>(),
      under: -1,
      byPackage: false,
      effects: undefined,
    };
    recorder.open.add(recording);
    observation.onEnd = () => {
      recorder.open.delete(recording);
      log.add(recording, false);
    };
    observation[ending](value);
  }

  /** A step such as `app.use(x)` gives back a package's whole inner workings, which nobody means to check. */
  private isMachinery(text: string, value: unknown): boolean {
    const { realm } = this.recorder.host;
    const prototype =
      text.endsWith(')') && typeof value === 'object' && value && Object.getPrototypeOf(realm.unwrap(value));
    if (!prototype || privateFields(realm, prototype) !== true) return false;
    const isData = nearestKind(realm, prototype)?.type !== 'Object' || seenAs(realm, value as object);
    if (isData) return false;
    try {
      this.recorder.host.uncounted(() => new Encoder(realm, MOST_OF_A_PACKAGE).encode(value));
      return false;
    } catch (error) {
      return error instanceof TooBig;
    }
  }

  /** The hook inside an async function or a generator never sees the object that its call gives. */
  private isRecorded(value: unknown, since: number | undefined): boolean {
    const { directs, host } = this.recorder;
    if (since === undefined) return false;
    return directs.slice(since).some((call) => {
      if (!call || isPromise(host.realm, value)) return true;
      return call.isGenerator ? call.open && !Array.isArray(value) : Object.is(call.given?.value, value);
    });
  }
}
