import type { Reason } from '../engine/record/left-out.js';
import type { Exploration, Finding } from '../results.js';
import { visible } from '../values/display.js';
import { counted } from '../words.js';
import { clickable } from './place.js';
import { leftOutLines, REASONS } from './recording.js';
import { oneLine, type Style } from './style.js';

const MOST_FINDINGS = 10;
const LONGEST_CODE = 300;

const WHY: Record<Reason, (detail: string) => string> = {
  ...REASONS,
  effect: (detail) =>
    `Its calls stopped, since ${detail.replace(/^The /, 'the ')}. A probe with $fake, or \`jinsta record\`, can guard it.`,
  threw: (detail) => `No input was found that gets past ${detail}. One call in a $save would be a seed.`,
  unrepeatable: () => 'It gave another result when the same calls were made again.',
};

/** A line for each finding, to stand above the summary. */
export function findingLines(root: string, { findings }: Exploration, { cwd, verbose, colors }: Style): string[] {
  const lineOf = ({ code, error, ...place }: Finding): string => {
    const shown = verbose || code.length <= LONGEST_CODE ? code : `${code.slice(0, LONGEST_CODE)}…`;
    const outcome = error === null ? 'never ends' : `throws ${oneLine(error)}`;
    return `${clickable(root, cwd, place)} ${visible(shown)} ${colors.yellow(visible(outcome))}`;
  };
  return findings.slice(0, verbose ? undefined : MOST_FINDINGS).map(lineOf);
}

/** What `jinsta explore` says when it ends. */
export function explorationLines(exploration: Exploration, { verbose }: Style, dryRun: boolean): string[] {
  const { exports, searched, unsearched, executions, saved, functions, branches, findings, contradicted } = exploration;
  const guarded = exports - searched - unsearched;
  if (exports === 0 && !exploration.isInterrupted)
    return ['Found no exported function or class to explore. calls.jin is unchanged.'];
  const more = !verbose && findings.length > MOST_FINDINGS ? ' (--verbose lists all)' : '';
  return [
    findings.length > 0 &&
      `${counted(findings.length, 'finding')}${more}: the types allow such an input, and the code fails on it. No such call was saved`,
    exploration.isInterrupted &&
      `interrupted, with ${counted(unsearched, 'export')} yet to explore. Run it again to go on`,
    `tried ${counted(executions, 'input')} on ${counted(searched, 'export')}, and ${dryRun ? 'would save' : 'saved'} ${counted(saved, 'call')} to calls.jin`,
    guarded > 0 && `skipped ${counted(guarded, 'export')} that saved calls guard already`,
    `saved calls ${dryRun ? 'would' : 'now'} guard ${functions.reached} of ${counted(functions.total, 'function')} and ${branches.reached} of ${branches.total} branches; \`jinsta coverage\` shows the rest`,
    ...leftOutLines(exploration.leftOut, WHY, verbose),
    contradicted > 0 &&
      `${counted(contradicted, 'saved call')} gave another result this time. No saved result was changed: see \`jinsta check\``,
    saved > 0 &&
      !dryRun &&
      'What was saved is what the code does now, right or wrong. `jinsta list --name explored` shows it.',
  ].filter((line) => line !== false);
}
