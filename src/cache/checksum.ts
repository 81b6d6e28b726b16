/** 64 bits that tell damaged bytes from whole ones. Loading node:crypto for this would add a tenth to a sandbox's start. */
export function checksum(bytes: Uint8Array): string {
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
  const words = new Int32Array(aligned.buffer, aligned.byteOffset, aligned.length >> 2);
  let a = bytes.length;
  let b = ~a;
  for (let at = 0, end = words.length + (bytes.length & 3); at < end; at++) {
    const word = (at < words.length ? words[at] : bytes[at + 3 * words.length]) as number;
    a = Math.imul(a ^ word, 0x2c1b3c6d);
    a ^= a >>> 15;
    b = Math.imul(b + word, 0x297a2d39);
    b ^= b >>> 13;
  }
  return [a, b].map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
}
