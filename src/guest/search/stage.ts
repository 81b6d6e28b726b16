// The runtime that a search's executions share, which is put back as it was wherever one may have left a trace.

import { type Fault, PHASE } from '../../protocol/guest.js';
import { CURRENT_FORMAT } from '../../values/format.js';
import type { Loader } from '../modules/loader.js';
import { runSetup } from '../replay/prepare.js';
import type { RuntimeFactory } from '../replay/runtime-factory.js';
import { Fingerprint } from '../runtime/fingerprint.js';
import type { Steps } from '../runtime/runtime.js';

/** Loading so many characters takes about as long as one execution. */
const WEIGHT_PER_EXECUTION = 15_000;
const EXECUTIONS_PER_CONTEXT = 25;

export class Stage {
  loader!: Loader;
  /** The order that is being carried out. */
  index = 0;
  /** What has been spent, in executions. Loading again counts too, so that a budget bounds the time. */
  spent = 0;
  /** What the last execution may have changed. */
  trace: 'none' | 'modules' | 'context' = 'context';
  private readonly files: Set<string>;
  private fingerprint: Fingerprint | undefined;
  private isChecked = false;
  private fault: Fault | undefined;

  constructor(
    private readonly factory: RuntimeFactory,
    file: string,
  ) {
    this.files = new Set([file]);
  }

  /** Has another file loaded from now on. */
  need(file: string): void {
    if (this.files.size < this.files.add(file).size && this.trace === 'none') this.trace = 'modules';
  }

  /** Call before each execution. Gives the reason why the first file doesn't load. */
  *prepare(): Steps<Fault | undefined> {
    const { factory } = this;
    if (!this.isChecked) this.check();
    this.isChecked = false;
    if (this.trace !== 'none') {
      if (factory.begin(PHASE.loading, this.index)) yield* factory.pause();
      this.fault = yield* this.load();
      this.trace = 'none';
    }
    if (factory.begin(PHASE.fresh, this.index)) yield* factory.pause();
    return this.fault;
  }

  /** Call after an execution. Tells whether it has left the built-ins as they were. */
  check(): boolean {
    this.isChecked = true;
    if (this.isPolluted()) this.trace = 'context';
    return this.trace !== 'context';
  }

  /** Whether code has added a global, or a property that all objects, arrays or strings inherit. */
  private isPolluted(): boolean {
    return this.fingerprint?.matches('glance') === false;
  }

  private *load(): Steps<Fault | undefined> {
    if (this.trace === 'context') {
      this.loader = yield* this.factory.forCallsAlone(true, true, CURRENT_FORMAT);
      this.spent += EXECUTIONS_PER_CONTEXT;
    }
    const { loader } = this;
    const { runtime, modules, weight } = loader;
    for (const [key, { info }] of modules) if (info && !info.isPackage) modules.delete(key);
    runtime.counts.clear();
    runtime.recorder.forgetSites();
    runtime.recorder.loading = true;
    const faults = [yield* runSetup(loader)];
    for (const file of this.files) faults.push(yield* runtime.loaded(loader.open(file)));
    this.spent += (loader.weight - weight) / WEIGHT_PER_EXECUTION;
    if (this.trace === 'context' || this.isPolluted())
      this.fingerprint = new Fingerprint(runtime.realm.globalObject, runtime.context.prelude, 'glance');
    return faults[0] ?? faults[1];
  }
}
