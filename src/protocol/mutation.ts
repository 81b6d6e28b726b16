// What a job says, and what it gives back, while `jinsta mutate` runs.

/** A mutant, by its place in the list that source/mutate finds in its file. */
export interface MutantRef {
  file: string;
  index: number;
}

/** How much work one load, call or case has done. Unlike time, it is the same on every machine. */
export interface Work {
  /** Turns of loops, switches passed and calls recorded, each by its rough cost. */
  steps: number;
  /** The most turns of one run of one loop. */
  turns: number;
}

export type Mutation =
  /** Runs the switched copies with every switch off, and reports which switches were passed during the `job`. */
  | { kind: 'survey'; job: number }
  /**
   * Runs with one mutant: `switched` on in its file's switched copy, or `edited` into a copy of its own. A loop that
   * passes both measures of `limit`, and is not nearing its end, is stopped as if its time had run out.
   */
  | { kind: 'switched' | 'edited'; mutant: MutantRef; limit: Work };

/** Stands for a position among a job's calls where a module was loading, which any of them may depend on. */
export const WHILE_LOADING = -1;

export interface Survey {
  /** Each switch that was passed, with the positions of the calls that passed it. A case has only position 0. */
  reached: (MutantRef & { by: number[] })[];
  /** The greatest of each measure. */
  work: Work;
  /** By position. */
  steps: number[];
}
