import { test } from 'node:test';
import { assertLikeNode } from '../support/like-node.js';

test('what older packages ask of Node is answered as Node does', (t) => {
  assertLikeNode(t, {
    file: 'a.cjs',
    code: "const { SlowBuffer } = require('buffer'); const punycode = require('punycode');",
    expressions: [
      'process.domain',
      "[require('vm').isContext({}), require('vm').isContext(globalThis)]",
      '!SlowBuffer || (typeof SlowBuffer.prototype === "object" && new SlowBuffer(3).length === 3)',
      "[punycode.toASCII('bücher.example'), punycode.decode('maana-pta')]",
      "punycode.ucs2.encode(punycode.ucs2.decode('a😀').reverse())",
      "punycode.decode('é-')",
    ],
  });
});
