import type { BridgeReply, GuestRequest } from '../protocol/bridge.js';
import { type GuestSettings, type Host, PHASE, PROGRESS, type Task } from '../protocol/guest.js';
import type { Mutation } from '../protocol/mutation.js';
import { Switchboard } from './mutate/switchboard.js';
import { Plays } from './play/plays.js';
import { AloneReplay } from './replay/alone.js';
import { runBatch } from './replay/batch.js';
import { runCase } from './replay/case.js';
import { Contexts } from './replay/contexts.js';
import { RuntimeFactory } from './replay/runtime-factory.js';
import { HostCache } from './runtime/host-cache.js';
import type { Steps } from './runtime/runtime.js';
import { Searches } from './search/searches.js';

export interface Guest {
  start(task: Task, settings: GuestSettings, mutation: Mutation | undefined): void;
  /** Runs until promise jobs have to, or the task is done. The shared progress tells which. */
  step(): void;
  /** Answers Node's question about an object that the running code has handed it. */
  serve(request: GuestRequest): BridgeReply | undefined;
  /** Drops the kept contexts, after a time-out has left one in an unknown state, or packages may have changed. */
  reset(): void;
}

export function createGuest(call: (name: string, ...args: unknown[]) => unknown, shared: SharedArrayBuffer): Guest {
  const host = new Proxy({}, { get: (_, name: string) => call.bind(undefined, name) }) as Host;
  const progress = new Float64Array(shared);
  const switchboard = new Switchboard(host);
  let contexts = new Contexts(host);
  let steps: Steps | undefined;
  return {
    start(task, settings, mutation) {
      switchboard.start(mutation);
      const factory = new RuntimeFactory(new HostCache(host), settings, progress, contexts, switchboard);
      if (task.kind === 'case') steps = runCase(factory, task);
      else if (task.kind === 'batch') steps = runBatch(factory, task);
      else if (task.kind === 'search') steps = new Searches(factory, task).run();
      else steps = (task.kind === 'play' ? new Plays(factory, task) : new AloneReplay(factory, task)).run();
    },
    step() {
      try {
        if (!steps?.next().done) return;
        switchboard.finish();
      } catch (error) {
        // The host can't tell a throw from a rejection that nobody handled, and must not take this for a finished task.
        host.failed(String((error as Error | undefined)?.stack ?? error));
        return;
      }
      steps = undefined;
      progress[PROGRESS.phase] = PHASE.done;
    },
    serve: (request) => contexts.current?.slot.current?.serve?.(request),
    reset() {
      contexts = new Contexts(host);
      steps = undefined;
    },
  };
}
