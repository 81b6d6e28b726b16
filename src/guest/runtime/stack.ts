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

/** The frames that run the user's code, with lines as they are in the compiled code. */
export function userFrames(callSites: CallSite[]): { url: string; line: number }[] {
  const frames = Array.from(callSites, (site) => ({
    url: site.getScriptNameOrSourceURL() ?? '',
    line: site.getLineNumber() ?? 0,
  }));
  return frames.filter(({ url }) => url === PROBE_URL || url.startsWith('/'));
}
