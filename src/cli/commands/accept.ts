import { amendSelected } from '../amendments.js';
import type { CliOptions, ExitCode } from '../commands.js';

export function main(options: CliOptions): Promise<ExitCode> {
  return amendSelected('accept', options);
}
