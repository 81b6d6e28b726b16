/** 64 bits that tell damaged bytes from whole ones. Loading node:crypto for this would add a tenth to a sandbox's start. */
export function checksum(bytes: Uint8Array): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let a = bytes.length;
  let b = ~a;
  for (let at = 0; at < bytes.length; ) {
    const whole = at + 4 <= bytes.length;
    const word = whole ? view.getInt32(at, true) : view.getUint8(at);
    at += whole ? 4 : 1;
    a = Math.imul(a ^ word, 0x2c1b3c6d);
    a ^= a >>> 15;
    b = Math.imul(b + word, 0x297a2d39);
    b ^= b >>> 13;
  }
  return [a, b].map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
}
