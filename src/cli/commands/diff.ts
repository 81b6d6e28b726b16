import { diff } from '../../index.js';
import { JinstaError } from '../../problem.js';
import type { CliOptions, ExitCode } from '../flags.js';

export async function main(options: CliOptions): Promise<ExitCode> {
  const [ref, extra] = options.paths ?? [];
  if (extra !== undefined)
    throw new JinstaError(`jinsta diff takes one ref, and paths after two dashes: \`jinsta diff ${ref} -- ${extra}\`.`);
  const { ok, problems } = await diff({ ...options, ref, paths: options.command });
  return ok || (options.save && problems.length === 0) ? 0 : 1;
}
