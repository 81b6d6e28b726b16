/** Milliseconds, as `performance.now()` gives them, without the cost of loading that. */
export const preciseNow = (): number => process.uptime() * 1000;
