import type { Standing } from '../judge/rules/rule.js';

/** `save` is a `$save` under `run` or `watch`; `rename` is the watcher seeing `$test` become `$save`. */
export type Writer = 'check' | 'save' | 'rename' | 'accept' | 'prune' | 'forget';

export type Action = 'add' | 'replace' | 'drop' | 'keep';

/** The one place that decides what may be written to calls.jin. */
export function actionFor(writer: Writer, status: Standing): Action {
  switch (writer) {
    case 'check':
      return 'keep';
    case 'save':
      return status === 'new' || status === 'same' ? 'add' : 'keep';
    case 'rename':
      return status === 'regressed' ? 'replace' : 'keep';
    case 'accept':
      return status === 'regressed' || status === 'inside' ? 'replace' : 'keep';
    case 'prune':
      return status === 'missing' || status === 'retired' ? 'drop' : 'keep';
    case 'forget':
      return status === 'new' ? 'keep' : 'drop';
  }
}
