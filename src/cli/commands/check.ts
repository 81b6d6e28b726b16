import { check } from '../../index.js';
import type { CliOptions, ExitCode } from '../flags.js';

export async function main(options: CliOptions): Promise<ExitCode> {
  return (await check(options)).ok ? 0 : 1;
}
