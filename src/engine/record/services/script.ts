// What a recorded case is made from. A request and a step of a history are both a take: one direct call, with its answers.

import type { CaseSource } from '../../../protocol/compiled.js';
import type { CaseReport, Observed } from '../../../protocol/guest.js';
import type { Exchange } from '../../../resources/exchange.js';
import type { FunctionRef } from '../../../values/call.js';

export interface Take {
  id: number;
  /** For the summary: `GET /items/pen`, or a function's name. */
  title: string;
  exchanges: Exchange[];
  /** How far its real clock may have been from the sandbox's. */
  slackMs: number;
  /** Whether it is likely to have left something in memory. */
  mayChange: boolean;
  /** Set where a secret was taken out of it, which may be why it doesn't repeat. */
  lacksSecret?: boolean;
  label?: FunctionRef;
  /** The same take with more of its incidental details, such as the `user-agent` header, which most programs ignore. */
  fuller?: Take;
  /** Whether the sandbox gave what the command got. `at` is the call's position. */
  repeats(call: Observed, report: CaseReport, at: number): boolean;
}

export interface Printed extends Pick<CaseSource, 'imports' | 'code' | 'written'> {
  file: string;
  /** By position. It lacks those that need a take which wasn't among the given ones. */
  takes: Take[];
}

export interface Script {
  /** Set where the file is run as a program. */
  server?: number;
  args?: string[];
  /** `setsClock`: whether each call starts at its recorded time. */
  print(takes: Take[], setsClock: boolean): Printed | undefined;
}

/** The name of the case that recorded calls are saved under, so that `--name` can select them. */
export const RECORDED = 'recorded';
