import assert from 'node:assert/strict';
import { test } from 'node:test';
import { secretIn } from '../../../src/store/secrets.ts';

const TOKEN = `ghp_${'a'.repeat(36)}`;

test('a known format is found in text and in bytes', () => {
  const bytes = Buffer.from(TOKEN);
  const forms = [
    `a\n${TOKEN}`,
    { $: 'Buffer', value: bytes.toString('hex') },
    { $: 'Uint8Array', value: [...bytes] },
    { base64: bytes.toString('base64') },
  ];
  for (const form of forms) assert.equal(secretIn(JSON.stringify(form)), 'a GitHub token');
});
