// V8 makes code quick only once it has run often, and a watcher's first run seldom has a regression to judge and print.
// So the daemon practises on one that it makes up. No code of the user's runs, and nothing is shown.

import { setTimeout } from 'node:timers/promises';
import { causesOf } from '../engine/explain/causes.js';
import { CaseJudge } from '../engine/judge/judge-case.js';
import type { Run } from '../engine/judge/verdict.js';
import { matchCase } from '../engine/match/match.js';
import { emptyRun } from '../engine/pass.js';
import type { Project } from '../engine/project.js';
import { recordOf } from '../engine/save/decisions.js';
import { NO_CASE_REPORT, type Observed } from '../protocol/guest.js';
import { pretty } from '../report/pretty.js';
import type { Style } from '../report/style.js';
import { SavedCall, SavedCase } from '../store/records.js';
import { CURRENT_FORMAT, formatMark } from '../values/format.js';

const FILE = 'sample.js';
const CALLS = 10;
const ROUNDS = 200;

/** V8's quick code is for objects of one shape, so this is made as a real report is: from JSON, with the same keys. */
function madeUpCall(at: number, total: number): Observed {
  const self = { $: 'Object', class: 'Cart', ...(at % 3 === 0 && { props: { lines: [at] } }) };
  const call = { file: FILE, fn: 'Cart.add', this: self, args: ['sku', at], kind: 'direct', at: [at] };
  const result = { returns: at % 4 === 1 ? total : { total } };
  const rest = { result, ...formatMark(CURRENT_FORMAT), plain: false, under: [-1], callees: [], exported: true };
  return JSON.parse(JSON.stringify({ ...call, ...rest }));
}

/** A run in which half of a case's calls have regressed. */
function madeUpRun(project: Project): Run {
  const saved = SavedCase.from(FILE, { name: null, imports: [], code: '' }, 0, {}, CURRENT_FORMAT);
  const positions = Array.from({ length: CALLS }, (_, at) => at);
  const before = positions.map((at) => SavedCall.from({ ...recordOf(madeUpCall(at, 0)), via: saved.id, at: [at] }));
  const calls = positions.map((at) => madeUpCall(at, at % 2 ? at : 0));
  const match = matchCase(saved, before, JSON.parse(JSON.stringify({ ...NO_CASE_REPORT, calls })));
  const { verdicts } = new CaseJudge(match, new Map(), project.settings, project.criteria).judge();
  return { ...emptyRun(project), files: [FILE], verdicts, causes: causesOf(verdicts) };
}

/** Lets events be heard between its rounds, and keeps no process alive. */
export async function warmUp(project: Project, style: Style): Promise<void> {
  for (let round = 0; round < ROUNDS; round++) {
    await setTimeout(1, undefined, { ref: false });
    pretty(madeUpRun(project), style);
  }
}
