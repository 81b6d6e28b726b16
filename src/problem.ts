/** Something that the user has to look at. The message says what happened and what to do next. */
export interface Problem {
  file: string;
  line: number | null;
  message: string;
}

/** A command can't run at all: bad arguments, unreadable settings, a damaged calls.jin. The CLI exits with 2. */
export class JinstaError extends Error {
  override name = 'JinstaError';

  constructor(
    message: string,
    /** The file to blame, where there is one. */
    readonly place?: Omit<Problem, 'message'>,
  ) {
    super(message);
  }
}

export function errorCode(error: unknown): string | undefined {
  return (error as { code?: string } | null)?.code;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function placeOf({ file, line }: Omit<Problem, 'message'>): string {
  return line === null ? file : `${file}:${line}`;
}
