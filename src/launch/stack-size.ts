// Hooks make frames up to three times as large, so a recorded process gets a larger stack. V8 takes that only from the
// command line: NODE_OPTIONS refuses the flag, and setting it later has no effect.

import { readFileSync } from 'node:fs';

export const STACK_GROWTH = 4;
/** V8's own size, in KiB as all here. */
export const USUAL_STACK = 984;
/** What native code may use beyond V8's limit. Past the system's limit there is a crash, and no RangeError. */
export const STACK_RESERVE = 256;
/** The size is appended to this. Its leading zero tells jinsta's flag from one that the user passed. */
export const STACK_FLAG = '--stack_size=0';

// A test may mock it later.
const real = { readFileSync };

/** The system's limit, which a child inherits. */
function stackLimit(): number {
  if (process.platform === 'win32') return 0;
  let soft: unknown;
  try {
    soft = /^Max stack size +(\w+)/m.exec(real.readFileSync('/proc/self/limits', 'utf8'))?.[1];
  } catch {
    const report = process.report?.getReport() as { userLimits?: { stack_size_bytes?: { soft: unknown } } } | undefined;
    soft = report?.userLimits?.stack_size_bytes?.soft;
  }
  return soft === 'unlimited' ? Number.POSITIVE_INFINITY : Math.floor(Number(soft ?? 0) / 1024);
}

let limit: number | undefined;

/** Node's arguments with the flag, where the system has room for a larger stack. */
export function withLargerStack(args: string[]): string[] {
  const firstOperand = args.findIndex((arg) => !arg.startsWith('-') || arg === '--');
  const flags = args.slice(0, firstOperand === -1 ? args.length : firstOperand);
  // Of two flags the later one counts.
  const own = flags.findLastIndex((flag) => /^--stack[-_]size=[1-9]/.test(flag));
  const plain = own === -1 ? USUAL_STACK : Number(flags[own]?.split('=')[1]);
  limit ??= stackLimit();
  const size = Math.min(plain * STACK_GROWTH, limit - STACK_RESERVE);
  return size > plain ? args.toSpliced(own + 1, 0, STACK_FLAG + size) : args;
}
