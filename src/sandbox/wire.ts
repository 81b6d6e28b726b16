import type { Reply, Request } from './messages.js';

// Messages as bytes. Node's own channel between processes is slower to load, and to use, than most jobs are to run.

/** The file descriptor that carries them, both ways. */
export const CHANNEL_FD = 3;

/** No JSON text holds this byte, and no other character has it in UTF-8. */
const END = '\0';

/** Lines of calls.jin follow the request as they are, which spares escaping each of their quotes. */
export function writeRequest(request: Request): string {
  if (request.type !== 'job' || request.job.kind !== 'alone') return JSON.stringify(request) + END;
  const { calls, ...job } = request.job;
  return [JSON.stringify({ ...request, job })].concat(calls).join('\n') + END;
}

export function readRequest(text: string): Request {
  const lines = text.split('\n');
  const request: Request = JSON.parse(lines.shift() as string);
  if (request.type === 'job' && request.job.kind === 'alone') request.job.calls = lines;
  return request;
}

export function writeReply(reply: Reply): string {
  if (reply.type !== 'result') return JSON.stringify(reply) + END;
  const files = [...reply.result.files].map(([file, state]) => [
    file,
    'lines' in state ? { ...state, lines: [...state.lines] } : state,
  ]);
  return JSON.stringify({ ...reply, result: { ...reply.result, files } }) + END;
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
    const end = chunk.lastIndexOf(0);
    const whole =
      end === -1
        ? []
        : Buffer.concat([...this.partial.splice(0), chunk.subarray(0, end)])
            .toString()
            .split(END);
    // The caller may fill its buffer anew.
    if (end + 1 < chunk.length) this.partial.push(Buffer.from(chunk.subarray(end + 1)));
    return whole;
  }
}
