import { decideSelected } from '../carry-out.js';
import type { CliOptions, ExitCode } from '../flags.js';

export function main(options: CliOptions): Promise<ExitCode> {
  return decideSelected('prune', options);
}
