/** Milliseconds, as `performance.now()` gives them, without the cost of loading that. */
export const preciseNow = (): number => process.uptime() * 1000;

/** The processor time that this process has used. A stalled or sleeping machine adds none. */
export function processorMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}
