/** The part of V8's call sites that is used here. */
export interface CallSite {
  getScriptNameOrSourceURL(): string | null | undefined;
  getLineNumber(): number | null;
  toString(): string;
}

/** The name of a case's code in stack traces. Its lines count from the probe's first. */
export const PROBE_URL = 'jinsta-probe';

/** A stack's frames without jinsta's own, and with lines as they are in the source. */
export function formatFrames(sites: CallSite[], linesOf: (url: string) => number[] | undefined): string {
  let text = '';
  for (let i = 0; i < sites.length; i++) {
    const site = sites[i] as CallSite;
    const [url, line] = [site.getScriptNameOrSourceURL(), site.getLineNumber()];
    if (!url || !line || (url !== PROBE_URL && !url.startsWith('/'))) continue;
    const mapped = linesOf(url)?.[line - 1] || line;
    text += `\n    at ${site.toString().replace(`${url}:${line}:`, () => `${url}:${mapped}:`)}`;
  }
  return text;
}

export function probeLineOf(error: object): number | undefined {
  try {
    const found = /jinsta-probe:(\d+)/.exec(String((error as Error).stack));
    return found ? Number(found[1]) : undefined;
  } catch {
    return undefined;
  }
}

/** Whether the hooked function that is running was called from a file, and not from a probe. */
export function isCalledFromFile(): boolean {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Error.stackTraceLimit = 12;
  Error.prepareStackTrace = (_, sites) => sites.map((site) => site.getScriptNameOrSourceURL());
  const urls = new Error().stack as unknown as (string | null)[];
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  const [, caller] = urls.filter((url) => url === PROBE_URL || url?.startsWith('/'));
  return caller !== undefined && caller !== PROBE_URL;
}
