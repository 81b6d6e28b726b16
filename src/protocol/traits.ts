// A trait is a number for one arm of one point of a file having run, or having run again within one call.

/** How many arms a point can have. A slot is a point's number times this, and its arm's. */
export const ARMS = 4;

export function hashOf(text: string): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}

export function traitOf(fileHash: number, slot: number, isAgain: boolean): number {
  return (fileHash + 2 * slot + Number(isAgain)) & 0x3fffffff;
}

/** Names one arm of one point among the keys of what a run has reached. */
export const armKey = (file: string, point: number, arm: number): string => `${file}\n#${point}.${arm}`;

/** Both traits of the arm that a key names. A function's key has none. */
export function traitsOfKey(key: string): number[] {
  const [, file, point, arm] = /^(.*)\n#(\d+)\.(\d+)$/s.exec(key) ?? [];
  if (file === undefined) return [];
  return [false, true].map((isAgain) => traitOf(hashOf(file), Number(point) * ARMS + Number(arm), isAgain));
}
