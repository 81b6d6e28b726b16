// Loading packages takes longer than most cases do, so a runtime that has them loaded is made ahead, or used again.

import { type CompiledModule, isPackageFile } from '../../protocol/compiled.js';
import type { CaseTask, Fault, Loaded } from '../../protocol/guest.js';
import type { Loader } from '../modules/loader.js';
import { Checkpoint } from '../runtime/checkpoint.js';
import type { Steps } from '../runtime/runtime.js';
import type { Preloaded } from './contexts.js';
import { domLibrary, installDom } from './dom.js';
import { leadingPackages } from './leading-packages.js';
import type { RuntimeFactory } from './runtime-factory.js';

/** In characters loaded. Less loads about as quickly as a checkpoint rewinds. */
const LEAST_WEIGHT_TO_SHARE = 100_000;

/** What is loaded ahead for one case. */
export class Preload {
  private readonly packages: Map<string, string[]>;
  private readonly hasDom: boolean;
  /** Absent where no runtime can be made ahead: nothing would be gained, or loading may have effects. */
  private readonly key: string | undefined;

  constructor(
    private readonly factory: RuntimeFactory,
    private readonly task: CaseTask,
    probe: CompiledModule,
  ) {
    const { hostCache, settings } = factory;
    const { file, format, allow, answers } = task;
    const { info: host } = hostCache.load(file, true) as Loaded & { state: 'compiled' };
    const roots = [
      ...(settings.setup ? [{ file: settings.setup }] : []),
      ...(task.written ? [] : [{ file, info: host }]),
      { file: task.written ? `${file}#case` : file, info: probe.info },
    ];
    this.hasDom = task.dom || settings.dom;
    this.packages =
      probe.info.moduleFakes || task.written?.globals || task.written?.outside
        ? new Map()
        : leadingPackages(hostCache, roots);
    const dom = this.hasDom && domLibrary(hostCache, file)?.file;
    const hasEffects = allow.length + Object.keys(answers).length > 0 || !!task.written?.outside;
    this.key =
      hasEffects || (!dom && this.packages.size === 0)
        ? undefined
        : JSON.stringify([format.number, dom, hostCache.host.mountsSvelte(), ...this.packages.keys()]);
  }

  /** A runtime for the case. `isUsed` tells whether an earlier case has run in it. */
  *obtain(): Steps<Omit<Preloaded, 'key'> | Fault> {
    const { factory, task, key } = this;
    const ready = key ? factory.contexts.take(key, task.shares) : undefined;
    // The next step enters through that runtime's context.
    if (ready) yield;
    const loader = ready?.loader ?? (yield* this.load(task.shares));
    if ('kind' in loader) return loader;
    loader.runtime.serve(factory.hostCache, task);
    return { loader, isUsed: !!ready?.isUsed };
  }

  /** Call when the case has run. */
  handBack(loader: Loader): void {
    const { factory, key } = this;
    if (key && loader.runtime.checkpoint)
      factory.contexts.keep({ key, loader, isUsed: true }, factory.settings.memoryMiB);
  }

  /** Makes another runtime ahead, unless there are `count`. */
  *makeSpare(count: number): Steps {
    const { factory, key } = this;
    const spares = factory.contexts.preloaded.filter((each) => each.key === key && !each.isUsed);
    const loader = key && spares.length < count && (yield* this.load(false));
    if (loader && !('kind' in loader) && holdsOnlyPackages(loader))
      factory.contexts.keep({ key, loader, isUsed: false }, factory.settings.memoryMiB);
  }

  private *load(shares: boolean): Steps<Loader | Fault> {
    const { unshared } = this.factory.contexts;
    const isToBeShared = shares && !!this.key && !unshared.has(this.key);
    const loader = yield* this.factory.forCase(this.task, isToBeShared || !!this.task.spares);
    const { runtime } = loader;

    const checkpoint = isToBeShared ? new Checkpoint(runtime.context) : undefined;
    runtime.checkpoint = checkpoint;
    const fault = this.hasDom ? installDom(loader, this.task.file) : undefined;
    if (fault) return fault;
    for (const [file, names] of this.packages) {
      const module = loader.open(file);
      // A barrel loads only what is asked of it.
      for (const name of module.linkage && !module.failure ? names : []) module.read(name, false);
      yield* runtime.loaded(module);
    }
    const { hostCache, settings, progress, switchboard } = runtime;
    const fixed = [
      hostCache,
      hostCache.host,
      settings,
      progress,
      switchboard,
      ...[...loader.modules.values()].flatMap(({ info }) => [info, info?.functions, info?.linkage]),
    ];
    const isWorthSharing = loader.weight >= LEAST_WEIGHT_TO_SHARE && holdsOnlyPackages(loader);
    if (!(isWorthSharing && runtime.uncounted(() => checkpoint?.take(loader, fixed)))) runtime.checkpoint = undefined;
    if (isToBeShared && loader.weight < LEAST_WEIGHT_TO_SHARE) unshared.add(this.key);
    if (checkpoint) checkpoint.isOpen = false;
    return loader;
  }
}

/** A package may load a file of the project, which may have changed by the next case. */
function holdsOnlyPackages({ modules }: Loader): boolean {
  return [...modules.values()].every(
    ({ file, state }) => (isPackageFile(file) || file.startsWith('node:')) && state === 'done',
  );
}
