import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Secrets } from '../../../src/engine/secrets/secrets.ts';
import { ProjectFiles } from '../../../src/project/files.ts';
import { Project } from '../../support/project.js';

// The machine's own secrets must not decide a test.
for (const name of Object.keys(process.env)) if (!/^(PATH|TMPDIR)$/.test(name)) delete process.env[name];

const JWT = ['{"alg":"none"}', '{"sub":"made-up"}', 'x']
  .map((part) => Buffer.from(part).toString('base64url'))
  .join('.');

function secretsOf(t, files = {}, options = {}) {
  const { root } = new Project(t, files);
  return new Secrets({ files: new ProjectFiles(root, { include: [], exclude: [] }), options });
}

const buffer = (content) => ({ $: 'Buffer', value: Buffer.from(content).toString('hex') });

function assertFinds(secrets, found, harmless) {
  for (const value of found) assert.ok(secrets.findIn(value), `missed ${JSON.stringify(value)}`);
  for (const value of harmless) assert.equal(secrets.findIn(value), undefined, JSON.stringify(value));
}

test('in what came from outside, a name is evidence', (t) => {
  const secrets = secretsOf(t);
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
    ['psql', '--password', 'x'],
    'psql --password x',
    ['Host', 'a', 'Authorization', 'x'],
    `Basic ${btoa('ann:x')}`,
    'sent Bearer a1b2c3d4e5',
    { user: 'ann', pass: 'x' },
    { pin: 4821 },
    '[db]\npassword = hunter2',
    btoa('{"password":"x"}'),
    'admin:x@tcp(example.test)/db',
  ];
  for (const value of secret) assert.ok(secrets.findIn(value), JSON.stringify(value));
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
    'this.key = x;\nthis.password=e,xhr.withCredentials = settings.withCredentials;',
    'const password = read(); if (password === other) login({ password: form.password });',
    ['reset_password', 'signup.html'],
    { 'views/reset_password': 'x', reset_password: ['index.html'] },
    ['password', 'email'],
    { password: { type: 'string', min: 8 }, credentials: 'include', maxTokens: 4096, translationKey: 'home' },
    'a basic example of a bearer bond',
  ];
  for (const value of harmless) assert.equal(secrets.findIn(value), undefined, JSON.stringify(value));
});

for (const secret of ['made-up-Otter-41', 'swordfish', 'pä$$ wörd/€&1'])
  test(`${secret} is found in every form, once it was a password`, (t) => {
    const secrets = secretsOf(t);
    const bytes = Buffer.from(secret);
    const forms = [
      { text: secret },
      { [secret]: 1 },
      `  ${secret.toUpperCase()}\n`,
      `ann/${secret}/x`,
      buffer(secret),
      buffer(Buffer.concat([Buffer.from([255, 0]), bytes])),
      { $: 'Uint8Array', value: [...bytes] },
      { $: 'a later kind', steps: [{ gave: secret }] },
      [...secret],
      [...secret].map((character) => character.charCodeAt(0)),
      secret.split('-'),
      `0x${bytes.toString('hex').toUpperCase()}`,
      String([...bytes]),
      ...['', 'a', 'ab'].flatMap((lead) =>
        ['base64', 'base64url'].map((form) => `x${Buffer.from(`${lead}${secret}!`).toString(form)}`),
      ),
      `/a?q=${encodeURIComponent(secret)}`,
      String(new URLSearchParams({ q: secret })),
      encodeURIComponent(bytes.toString('base64')),
      JSON.stringify({ body: JSON.stringify([secret]) }),
    ];
    assertFinds(secrets, [], forms);
    secrets.learn(` ${secret} `, 'password');
    assertFinds(secrets, forms, ['made', 'ann', 41, '', [1, 2, 3], buffer('other bytes')]);
    assert.equal(secrets.findIn(secret), 'the value of password');
  });

test('bytes, numbers, encoded keys and parts are learnt too', (t) => {
  const secrets = secretsOf(t);
  const [key, other] = [7, 11].map((step) =>
    Buffer.from(Array.from({ length: 24 }, (_, i) => (i * step * 9 + 3) % 256)),
  );
  secrets.learn(buffer(key), 'key');
  secrets.learn(other.toString('hex'), 'signingKey');
  secrets.learn({ password: 48213 });
  secrets.learn('v1.u8Kq2.Zr7fPw03mLx9TbQ4', 'token');
  secrets.learn(`Basic ${btoa('ann:lighthouse')}`);
  secrets.learn(JWT);
  secrets.learn({ user: 'ann', password: 'abc' }, 'user password');
  assertFinds(
    secrets,
    [key.toString('base64'), [...key], buffer(other), 48213, '48213', 'u8Kq2', 'fPw03mLx9TbQ', 'lighthouse'],
    ['v1', 'ann', 148213],
  );
  assertFinds(secrets, [JWT.split('.')[1], 'ABC', btoa('abc')], ['abcdef', 'an abc book']);
});

test('the environment, .env files and what git ignores are known from the start', (t) => {
  Object.assign(process.env, { APP_SECRET: 'from-the-shell', USE_AUTH: '1', AUTH_PROVIDER: 'google' });
  t.after(() => delete process.env.APP_SECRET);
  const secrets = secretsOf(t, {
    '.gitignore': 'local.json\nid.txt\nsmall.json\ndist\n',
    '.env':
      'export A_KEY=badger # staging\r\nB_SECRET="two\nlines # kept"\nC_TOKEN=\'quoted\'\nREGION=eu-west-1\nNODE_ENV=development\n',
    'local.json': '{"db":{"password":"stoat","host":"localhost"},"mailer":"made-up-Heron-52"}',
    'small.json': '{ "a": "b", "limit": 12 }',
    'id.txt': 'Wq7rT2pX\n',
    'dist/texts.json': '{"greeting":"Welcome to the shop"}',
  });
  assertFinds(
    secrets,
    ['from-the-shell', 'badger', 'two\nlines # kept', 'quoted', 'stoat', 'made-up-Heron-52', 'Wq7rT2pX'],
    ['1', 'google', 'staging', 'eu-west-1', 'development', 'localhost', 'Welcome to the shop'],
  );
  assertFinds(secrets, [[{ a: 'b', limit: 12 }]], [{ a: 'b' }]);
});

test("what a test or fixture spells out is no secret, unless it has a token's format or git ignores the file", (t) => {
  const token = `ghp_${'a1'.repeat(18)}`;
  const secrets = secretsOf(t, {
    '.gitignore': 'test/private.json\n',
    'a.test.js': `login('hunter2'); open('postgres://demo:demo@db.invalid'); use('${token}');`,
    'test/users.json': '[{"password":"letmein"}]',
    'test/private.json': '{"password":"not-for-git"}',
    'main.js': "login('in-the-source')",
  });
  const madeUp = [
    { password: 'hunter2' },
    { password: 'letmein' },
    { authorization: `Basic ${btoa('ann:hunter2')}` },
    { authorization: 'Bearer letmein' },
    'postgres://demo:demo@db.invalid',
  ];
  for (const value of madeUp) secrets.learn(value);
  assertFinds(secrets, [token, 'not-for-git', { password: 'in-the-source' }, { password: 'hunter' }], madeUp);
});

test('many secrets refuse no harmless value, and --allow-secrets finds none', (t) => {
  const [secrets, allowing] = [secretsOf(t), secretsOf(t, {}, { allowSecrets: true })];
  const numbers = Array.from({ length: 20_000 }, (_, i) => i);
  for (const i of numbers) secrets.learn(`pw!${i}!x`, 'password');
  assert.ok(numbers.every((i) => secrets.findIn(`(pw!${i}!x)`) && !secrets.findIn(`pw!${i}!y`)));
  allowing.learn('swordfish', 'password');
  assert.equal(allowing.findIn({ password: 'swordfish' }), undefined);
});
