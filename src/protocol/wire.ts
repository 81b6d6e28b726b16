import type { Job, Reply, Request } from './jobs.js';

// Messages as bytes. Node's own channel between processes is slower to load, and to use, than most jobs are to run.

/** The file descriptor that carries them, both ways. */
export const CHANNEL_FD = 3;

/** UTF-8 never has this byte, so no text can end a message early, not even a damaged line of calls.jin. */
const END = 0xff;

const frame = (text: string): Buffer => Buffer.concat([Buffer.from(text), Buffer.of(END)]);

const hasLines = (job: Job): job is Job & { calls: string[] } => job.kind === 'alone' || job.kind === 'batch';

/** Lines of calls.jin follow the request as they are, which spares escaping each of their quotes. */
export function writeRequest(request: Request): Buffer {
  if (request.type !== 'job' || !hasLines(request.job)) return frame(JSON.stringify(request));
  const { calls, ...job } = request.job;
  return frame([JSON.stringify({ ...request, job })].concat(calls).join('\n'));
}

export function readRequest(text: string): Request {
  const lines = text.split('\n');
  const request: Request = JSON.parse(lines.shift() as string);
  if (request.type === 'job' && hasLines(request.job)) request.job.calls = lines;
  return request;
}

export function writeReply(reply: Reply): Buffer {
  if (reply.type !== 'result') return frame(JSON.stringify(reply));
  const files = [...reply.result.files].map(([file, state]) => [
    file,
    'lines' in state ? { ...state, lines: [...state.lines] } : state,
  ]);
  return frame(JSON.stringify({ ...reply, result: { ...reply.result, files } }));
}

export function readReply(text: string): Reply {
  const reply: Reply = JSON.parse(text);
  if (reply.type !== 'result') return reply;
  // Each Map has come as a list of its entries.
  reply.result.files = new Map(reply.result.files);
  for (const state of reply.result.files.values()) if ('lines' in state) state.lines = new Map(state.lines);
  return reply;
}

/** Cuts a stream of bytes into messages. */
export class Frames {
  private partial: Buffer[] = [];

  take(chunk: Buffer): string[] {
    const whole: string[] = [];
    let from = 0;
    for (let end = chunk.indexOf(END); end !== -1; end = chunk.indexOf(END, from)) {
      whole.push(Buffer.concat([...this.partial.splice(0), chunk.subarray(from, end)]).toString());
      from = end + 1;
    }
    // The caller may fill its buffer anew.
    if (from < chunk.length) this.partial.push(Buffer.from(chunk.subarray(from)));
    return whole;
  }
}
