import type { FunctionInfo } from '../../protocol/compiled.js';
import type { FunctionRef } from '../../values/call.js';
import { pathOf } from '../../values/function-path.js';
import type { Project } from '../project.js';

const MOST_NAMESAKES = 3;
const COMPILED_DEFAULT = /^_*(vi\w*_)?default_*\d*$|_default$/;

/**
 * The functions of the source that a compiled function may have come from. A compiler often changes what a function is
 * nested in, and seldom its name. A wrong guess is harmless, since its calls don't repeat in the sandbox.
 */
export function sourceFunctions({ sources }: Project, { file, fn }: FunctionRef): FunctionInfo[] {
  const functions = sources.info(file)?.functions.filter(({ named }) => named) ?? [];
  const { unnumbered, steps, name: compiled } = pathOf(fn);
  const exact = functions.filter((info) => info.fn === fn || `/${unnumbered}`.endsWith(`/${info.fn}`));
  const name = COMPILED_DEFAULT.test(compiled) ? 'default' : compiled;
  const namesakes = functions.filter((info) => pathOf(info.fn).name === name);
  const ofItsClass = namesakes.filter((info) => pathOf(info.fn).steps.every((step) => steps.includes(step)));
  const [longest] = exact.sort((a, b) => b.fn.length - a.fn.length);
  const likeliest = longest ? [longest] : ofItsClass.length > 0 ? ofItsClass : namesakes;
  return likeliest.slice(0, MOST_NAMESAKES);
}
