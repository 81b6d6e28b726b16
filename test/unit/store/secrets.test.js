import assert from 'node:assert/strict';
import { test } from 'node:test';
import { secretFromOutside, secretIn } from '../../../src/store/secrets.ts';

const TOKEN = `ghp_${'a'.repeat(36)}`;
const JWT = ['{"alg":"none"}', '{"sub":"made-up"}', 'x']
  .map((part) => Buffer.from(part).toString('base64url'))
  .join('.');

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

test('in what came from outside, a name is evidence', () => {
  const secret = [
    { user: { password: 'x' } },
    { accessToken: 'x' },
    { key: 'a1b2c3d4e5' },
    { $: 'Map', value: [['authorization', 'Bearer x']] },
    'https://example.test/?api_key=x',
    'postgres://admin:x@example.test/db',
    '{"client_secret": "x"}',
    JWT,
    ...['PGPASSWORD', 'DB_PASS', 'MYSQL_PWD', 'API_KEYS', 'BASIC_AUTH'].map((name) => `${name}=x`),
    [{ name: 'DB_PASSWORD', value: 'x' }],
    '<password>x</password>',
    '{"password":{"production":"x"}}',
    '{"apiKeys":["x"]}',
    JSON.stringify({ body: '{"secret":"x"}' }),
    'secret: |\n  x',
    '?auth[token]=x',
    'admin:x@tcp(example.test)/db',
  ];
  for (const value of secret) assert.ok(secretFromOutside(value), JSON.stringify(value));
  const harmless = [
    { key: 'name' },
    { token: '+' },
    { sortKey: 'createdAt' },
    { _key: 'a' },
    { tokenType: 'Bearer' },
    { password: '' },
    { monkey: 'x' },
    { tokens: ['a', '+'], keys: ['name'], bypass: 'x', PWD: '/home' },
    'https://example.test:80/a@b',
    'key=value',
  ];
  for (const value of harmless) assert.equal(secretFromOutside(value), undefined, JSON.stringify(value));
});
