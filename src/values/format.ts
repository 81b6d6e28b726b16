// A record is always replayed in the way that it was made, so that what an earlier release didn't record is not
// compared. The store turns a record's number into one of these, and all other code asks for a way by its name.

export interface Format {
  number: 1 | 2 | 3;
  /** Values carry marks on private state, read as their frameworks' users think of them, and show their hidden parts. */
  describesValues: boolean;
  /** A probe's bare expressions are recorded, and its fakes and stubs are told apart by name. */
  recordsExpressions: boolean;
  /** What a direct call prints and writes to module variables is a part of its result. */
  recordsEffects: boolean;
  /** Inputs that a function can't see are left out, and a proxy's trap is no direct call. */
  trimsInputs: boolean;
  /** A call that is made alone may be of a method or an export, and is never handed a function to call. */
  callsMembers: boolean;
  /** Code finds what applications expect: `module.parent`, Vite's keys, other scripts' variables, packages' own files. */
  servesApplications: boolean;
  /** `$fake(fn)` reaches the variables that got `fn` from `require`. */
  fakesRequired: boolean;
  /** A time-out that is set on a request, its response or its server fires under `$request`. */
  firesTimeouts: boolean;
  /** An inner call's function counts as exported only where its package's entry leads to it. */
  followsEntries: boolean;
  /** A file of the project that git doesn't ignore is read as it is now, and not as its case has saved it. */
  readsOwnFiles: boolean;
}

export const FORMAT_1: Format = {
  number: 1,
  describesValues: false,
  recordsExpressions: false,
  recordsEffects: false,
  trimsInputs: false,
  callsMembers: false,
  servesApplications: false,
  fakesRequired: false,
  firesTimeouts: false,
  followsEntries: false,
  readsOwnFiles: false,
};

export const FORMAT_2: Format = {
  ...FORMAT_1,
  number: 2,
  describesValues: true,
  recordsExpressions: true,
  recordsEffects: true,
  trimsInputs: true,
  callsMembers: true,
  servesApplications: true,
};

/** It adds cases that jinsta writes, and calls that are made through their caller's entry. */
export const FORMAT_3: Format = {
  ...FORMAT_2,
  number: 3,
  fakesRequired: true,
  firesTimeouts: true,
  followsEntries: true,
  readsOwnFiles: true,
};

/** What new records are saved in, and the highest that can be read. */
export const CURRENT_FORMAT: Format = FORMAT_3;

/** A record's own word on its format. Format 1 has none. */
export interface FormatMark {
  v?: Exclude<Format['number'], 1>;
}

export function formatOf({ v }: FormatMark): Format {
  return v === undefined ? FORMAT_1 : v === 2 ? FORMAT_2 : FORMAT_3;
}

export function formatMark({ number }: Format): FormatMark {
  return number === 1 ? {} : { v: number };
}
