import type { FunctionInfo, ModuleInfo } from '../../protocol/compiled.js';
import type { AloneOutcome } from '../../protocol/guest.js';
import { type FunctionRef, functionKey } from '../../values/call.js';
import { labelOf, liesWithin, pathOf } from '../../values/function-path.js';
import type { Coverage } from '../coverage.js';
import type { Project } from '../project.js';

/** Why none of a function's calls was saved. Where there are several reasons, the first of these is given. */
const REASONS = ['budget', 'effect', 'unrepeatable', 'callback', 'unnamed', 'inputs', 'secret'] as const;
export type Reason = (typeof REASONS)[number];

export interface LeftOutFunction {
  file: string;
  name: string;
  line: number;
  reason: Reason;
  /** How many lines and branches it has. */
  size: number;
  /** A probe to start from, for one that a name reaches. */
  probe?: string;
}

export function reasonFor(lost: AloneOutcome): Reason | undefined {
  if (lost.outcome === 'gone') return 'unnamed';
  if (lost.outcome === 'outdated') return 'inputs';
  if (lost.outcome === 'callsBack') return 'callback';
  if (lost.outcome !== 'fault') return 'unrepeatable';
  return lost.fault.kind === 'notRun' ? undefined : lost.fault.kind === 'threw' ? 'inputs' : 'effect';
}

function probeFor({ fn, params = [], form, exported }: FunctionInfo, { names, linkage }: ModuleInfo): string {
  const args = params.map((each) => (each.includes(' ') ? `{ ${each.replaceAll(' ', ', ')} }` : each)).join(', ');
  const { isMember, steps: all } = pathOf(fn);
  const [name = '', ...steps] = isMember ? all.slice(0, -1) : all;
  const method = isMember && all.at(-1);
  const isInScope = linkage || names.includes(name);
  const isTheExports = name === 'default' || exported === 'default';
  const path = [isInScope ? name : isTheExports ? 'module.exports' : `module.exports.${name}`, ...steps].join('.');
  const callee = method ? `new ${path}().${method}` : path;
  return `${form === 'async' ? 'async ' : ''}function $test() { ${form === 'async' ? 'await ' : ''}${callee}(${args && `/* ${args} */`}); }`;
}

/** Gathers what went wrong with each function's calls. */
export class Losses {
  private readonly reasons = new Map<string, FunctionRef & { reason: Reason }>();

  note({ file, fn }: FunctionRef, reason: Reason | undefined): void {
    const known = this.reasons.get(functionKey({ file, fn }));
    const isWeightier = reason && (!known || REASONS.indexOf(reason) < REASONS.indexOf(known.reason));
    if (isWeightier) this.reasons.set(functionKey({ file, fn }), { file, fn, reason });
  }

  /** The functions that ran live and that no saved call reaches, the largest first. */
  leftOut({ sources }: Project, { files }: Coverage): LeftOutFunction[] {
    const reached = new Set(
      files.flatMap(({ file, functions }) =>
        functions.filter((each) => each.reached).map(({ name, line }) => `${file} ${name} ${line}`),
      ),
    );
    const functions = [...this.reasons.values()].flatMap(({ file, fn, reason }): LeftOutFunction[] => {
      const module = sources.info(file);
      if (!module) return [];
      const { functions, points = [] } = module;
      const index = functions.findIndex((info) => info.fn === fn);
      const [info, name] = [functions[index], labelOf(fn)];
      if (!info || reached.has(`${file} ${name} ${info.line}`)) return [];
      const isNested =
        reason === 'unnamed' || functions.some((outer) => outer.named && outer !== info && liesWithin(fn, outer.fn));
      const size = points.filter(({ owner }) => owner === index).length;
      return [
        {
          file,
          name,
          line: info.line,
          reason,
          size,
          ...(!isNested &&
            !pathOf(fn).isPrivate &&
            !pathOf(fn).isTwin &&
            !fn.endsWith('=') && { probe: probeFor(info, module) }),
        },
      ];
    });
    return functions.sort((a, b) => b.size - a.size);
  }
}
