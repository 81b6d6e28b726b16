import { groupBy } from '../collections.js';
import { callText, shortener, shownInputs, showWithEffects } from '../report/call-line.js';
import { clickable } from '../report/place.js';
import { oneLine, type Style } from '../report/style.js';
import type { SavedCall } from '../store/records.js';
import type { Store } from '../store/store.js';
import { isDirect } from '../values/call.js';
import { showResult } from '../values/display.js';

// Saved calls as `list` and `forget` show them.

export function savedAsData(store: Store, call: SavedCall): object {
  const { record } = call;
  const { name, ...inputs } = shownInputs(call.fn, record);
  const about = {
    case: store.caseNames(call)[0] ?? null,
    direct: isDirect(call.kind),
    alone: !call.via,
    faked: !!record.faked,
  };
  return { file: call.file, name, ...about, ...inputs, old: showResult(record.result) };
}

export function savedAsLines(
  root: string,
  store: Store,
  calls: SavedCall[],
  { colors, cwd, verbose }: Style,
): string[] {
  const cut = shortener(verbose);
  return [...groupBy(calls, ({ file }) => file)].flatMap(([file, group]) => [
    colors.bold(clickable(root, cwd, { file, line: null })),
    ...group.map((call) => {
      const { record } = call;
      const tags = [
        ...store.caseNames(call).map((name) => `case "${name}"`),
        call.kind !== 'direct' && call.kind,
        record.faked && 'faked',
      ].filter(Boolean);
      const about = tags.length > 0 ? colors.dim(oneLine(`  (${tags.join(', ')})`)) : '';
      return `  ${callText(shownInputs(call.fn, record, cut), call.kind)} [saved] ${showWithEffects(record.result, cut)}${about}`;
    }),
  ]);
}
