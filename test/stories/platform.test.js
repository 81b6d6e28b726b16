import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertLikeNode } from '../support/like-node.js';
import { $save, $test, Project } from '../support/project.js';

const IMPORTS = `import path from 'node:path'; import url from 'url'; import util from 'util'; import EventEmitter, { once } from 'events';
  import assert from 'assert'; import strict from 'node:assert/strict'; import qs from 'querystring'; import { StringDecoder } from 'string_decoder';
  import Stream, { Readable, Transform, Writable } from 'stream'; import { pipeline } from 'stream/promises'; import nodeCrypto from 'crypto';
  import { setTimeout as sleep } from 'timers/promises'; import { createRequire } from 'module'; import { STATUS_CODES } from 'http';`;

const LIKE_NODE = {
  URL: [
    "((u) => [u.href, u.origin, u.host, u.port, u.pathname, u.search, u.hash, u.username])(new URL('../x y?q=1#h', 'https://me:pw@bücher.example:8443/a/b/c'))",
    "((u) => { u.pathname = '/é'; u.searchParams.append('a b', 'c&d'); u.hash = 'x'; const first = String(u); u.search = '?z=1'; return [first, [...u.searchParams]] })(new URL('http://h/'))",
    "new URL('nope')",
    "[URL.canParse('a:b'), JSON.stringify(new URL('http://h'))]",
    "((p) => { p.set('a', 9); p.delete('c'); p.sort(); return [String(p), p.size, p.get('x'), p.getAll('b'), p.has('a'), [...p.keys()]] })(new URLSearchParams('?b=1&a=2&b=+%C3%A9&a=3&c'))",
    "[String(new URLSearchParams({ a: 1, b: [1, 2] })), String(new URLSearchParams(new Map([['k', 'v']])))]",
    "url.parse('http://u@h:1/p?a=1&a=2#x', true)",
    "[url.format({ host: 'h', protocol: 'http', query: { a: 1 } }), url.resolve('/a/b', '../c')]",
    "[url.fileURLToPath('file:///a%20b/c'), String(url.pathToFileURL('/a b/#c'))]",
  ],
  'text and bytes': [
    "[...new TextEncoder().encode('é😀\\ud800')]",
    "new TextEncoder().encodeInto('héllo', new Uint8Array(3))",
    '((d) => d.decode(Uint8Array.of(0xc3), { stream: true }) + d.decode(Uint8Array.of(0xa9)))(new TextDecoder())',
    "new TextDecoder('utf-16le').decode(Uint8Array.of(65, 0).buffer)",
    "new TextDecoder('utf-8', { fatal: true }).decode(Uint8Array.of(255))",
    "[btoa('hi'), atob('aGk=')]",
    "btoa('😀')",
    "['hex', 'base64', 'base64url', 'latin1', 'utf16le'].map((e) => Buffer.from('héllo?>~').toString(e))",
    "[Buffer.from('_-8', 'base64url'), Buffer.byteLength('é'), Buffer.concat([Buffer.alloc(2, 1), Buffer.from([2])]), Buffer.from('a') instanceof Uint8Array]",
    '((b) => { b.writeUInt16BE(258); b.writeBigInt64LE(-2n, 2); return [b, b.readInt8(1), b.subarray(1, 3), b.indexOf(2)] })(Buffer.alloc(10))',
    "((d) => [d.write(Buffer.from([0xe2, 0x82])), d.write(Buffer.from([0xac])), d.end()])(new StringDecoder('utf8'))",
  ],
  structuredClone: [
    '((c) => [c.m.get(1), c.d, c.self === c, c.m instanceof Map, c.e.message])(structuredClone(((o) => (o.self = o))({ m: new Map([[1, [2]]]), d: new Date(5), e: new RangeError("x") })))',
    '(() => { try { structuredClone(() => {}) } catch (e) { return e.name } })()',
  ],
  'path and querystring': [
    "[path.join('a', '../b', 'c.txt'), path.resolve('/a', './b'), path.relative('/a/b', '/a/c'), path.parse('/x/y.tar.gz'), path.sep, path.win32.join('a', 'b')]",
    'path.join(1)',
    "[qs.parse('a=1&a=2&b=%20'), qs.stringify({ a: [1, 2], b: 'x y' }), qs.escape('é')]",
  ],
  util: [
    "util.format('%s %d %j %o', 'a', 1.5, { a: 1 }, [1], 'more')",
    'util.inspect({ m: new Map([[1, new Set([2])]]), f() {}, d: new Date(0), deep: { a: { b: { c: 1 } } } })',
    'util.promisify((a, done) => done(null, a + 1))(1)',
    "util.promisify(setTimeout)(1, 'v')",
    '[util.isDeepStrictEqual({ a: [1] }, { a: [1] }), util.isDeepStrictEqual(1, "1")]',
    '[util.types.isDate(new Date()), util.types.isPromise(1), util.types.isProxy(new Proxy({}, {}))]',
    '(() => { function A() {} util.inherits(A, EventEmitter); return new A() instanceof EventEmitter })()',
    "util.parseArgs({ args: ['-f', 'x'], options: { f: { type: 'boolean', short: 'f' } }, allowPositionals: true })",
    "util.inspect(Buffer.from('ab'))",
    "util.format('%% %s %d %s', Buffer.from('ab'), 1, new URL('http://a/'))",
    "[nodeCrypto.createSecretKey, (text) => new Blob([text])].map((make) => util.isDeepStrictEqual(make('a'), make('bb')))",
    '[assert.equal(NaN, NaN), util.types.isPromise({ then() {}, catch() {} })]',
    "(() => { try { assert.throws(() => { throw new RangeError('a') }, TypeError) } catch (e) { return e.code } })()",
    "((d) => d.write(Buffer.from([251, 255, 1, 2])) + d.end())(new StringDecoder('base64url'))",
    "new EventEmitter().emit('error', 'boom')",
  ],
  events: [
    "((e, log) => { e.once('a', (x) => log.push(x)).prependListener('a', () => log.push(0)); return [e.emit('a', 1), e.emit('a', 2), log, e.listenerCount('a')] })(new EventEmitter(), [])",
    "((e) => { setTimeout(() => e.emit('a', 1, 2)); return once(e, 'a') })(new EventEmitter())",
    "new EventEmitter().emit('error', new Error('boom'))",
    "((t, log) => { t.addEventListener('a', (e) => log.push(e.type, e.detail), { once: true }); t.dispatchEvent(new CustomEvent('a', { detail: 1 })); t.dispatchEvent(new Event('a')); return log })(new EventTarget(), [])",
    '((c, log) => { c.signal.onabort = () => log.push(1); c.abort(); return [log, c.signal.aborted, c.signal.reason.name] })(new AbortController(), [])',
    'sleep(1000, 1, { signal: AbortSignal.timeout(5) })',
    "AbortSignal.any([AbortSignal.abort('why')]).reason",
  ],
  assert: [
    '[assert.ok(1), assert.deepEqual({ a: 1 }, { a: "1" }), assert.throws(() => { throw new TypeError("x") }, TypeError)]',
    "assert(false, 'mine')",
    '(() => { try { strict.deepEqual([1], [2]) } catch (e) { return [e.name, e.code, e.actual, e.operator] } })()',
    'assert.rejects(Promise.reject(new Error("a")), /a/)',
  ],
  streams: [
    'Readable.from([1, 2, 3]).map((x) => x * 2).toArray()',
    '[Readable.from([]) instanceof Stream, new Writable() instanceof EventEmitter]',
    "(async (log) => { await pipeline(Readable.from(['a', 'b']), new Transform({ transform(c, _, done) { done(null, String(c).toUpperCase()) } }), new Writable({ write(c, _, done) { log.push([Buffer.isBuffer(c), String(c)]); done() } })); return log })([])",
  ],
  crypto: [
    "['md5', 'sha1', 'sha256', 'sha3-256'].map((a) => nodeCrypto.createHash(a).update('a').update(Buffer.from('b')).digest('base64url'))",
    "nodeCrypto.createHmac('sha256', 'key').update('6162', 'hex').digest()",
    "nodeCrypto.createHash('nope')",
    "nodeCrypto.createHash('md5').update(1)",
    "nodeCrypto.pbkdf2Sync('p', 's', 2, 8, 'sha1')",
    "crypto.subtle.digest('SHA-256', new Uint8Array(1)).then((b) => [...new Uint8Array(b)])",
    '[nodeCrypto.randomBytes(3).length, crypto.getRandomValues(new Uint32Array(2)).length, /^[\\da-f]{8}-[\\da-f]{4}-4[\\da-f]{3}-[89ab]/.test(crypto.randomUUID()), nodeCrypto.randomInt(5, 6)]',
  ],
  'fetch types': [
    "((h) => { h.append('A', ' 2 '); h.set('b', 3); return [[...h], h.get('a'), h.has('c')] })(new Headers({ a: 1, Z: 'z' }))",
    "(async (r) => [r.status, r.ok, r.headers.get('content-type'), await r.clone().text(), await r.json(), r.bodyUsed])(Response.json({ a: 1 }, { status: 404 }))",
    "(async (r) => [r.method, r.url, [...r.headers], await r.text()])(new Request('http://h/a', { method: 'post', body: new URLSearchParams({ a: 'b c' }) }))",
    'new Response(null, { status: 99 })',
    "new Request('http://h', { body: 'x' })",
  ],
  'the rest': [
    "createRequire(import.meta.url)('path') === path",
    'STATUS_CODES[404]',
    '[typeof performance.now(), typeof process.hrtime.bigint(), String(process), global === globalThis]',
    "[new Date(0).toLocaleString(), 1234.5.toLocaleString(), new Intl.NumberFormat('de').format(1.5), ['b', 'a', 'B'].sort(new Intl.Collator().compare), typeof Date()]",
    'new Promise((done) => { let n = 0; const i = setInterval(() => ++n === 3 && (clearInterval(i), done(n)), 1); clearTimeout(setTimeout(() => done("no"))) })',
  ],
};

for (const [part, expressions] of Object.entries(LIKE_NODE)) {
  test(`like Node: ${part}`, (t) => assertLikeNode(t, { code: IMPORTS, expressions }));
}

test('what is absent is named, and not saved', (t) => {
  const uses = {
    Script: "new (require('vm').Script)('1')",
    BroadcastChannel: "new BroadcastChannel('a')",
    generateKeyPairSync: "require('crypto').generateKeyPairSync('ed25519')",
    generateKey: 'crypto.subtle.generateKey()',
  };
  const code = Object.values(uses).map((use, i) => `function f${i}() { return ${use}; }\n`);
  const project = new Project(t, { 'a.js': code.join('') + $save(code.map((_, i) => `f${i}();`).join('')) });
  const { problems } = project.report('run', 1);
  assert.deepEqual(
    problems.map(({ message }, i) => message.includes(`${Object.keys(uses)[i]} is not available`)),
    [true, true, true, true],
  );
  assert.ok(!project.has('calls.jin'));
});

test('the date, zone, locale and environment are settings', (t) => {
  const settings = { now: '2030-06-01T12:00:00Z', timezone: 'Asia/Tokyo', locale: 'de-DE', env: { MODE: 'x' } };
  const code =
    'const f = () => [new Date().getHours(), (1.5).toLocaleString(), new Intl.DateTimeFormat().format(), process.env.MODE, process.env.HOME];';
  const project = new Project(t, { 'jinsta.json': JSON.stringify(settings), 'a.js': code + $test('f();') });
  assert.deepEqual(project.report('run').results(), ['[21,"1,5","1.6.2030","x",undefined]']);
});

test('platform values are recorded whole, and replayed alone', (t) => {
  const project = new Project(t);
  const values = ["Buffer.from('hi')", "new URL('http://h/?a=1')", "new URLSearchParams('a=1')"];
  const results = project
    .save('a.js', 'const id = (x) => x;', values.map((value) => `id(${value});`).join(''))
    .results();
  assert.deepEqual(results, ['Buffer("6869", "hex")', 'URL("http://h/?a=1")', 'URLSearchParams("a=1")']);
  assert.ok(project.records().every((record) => !record.via));
  assert.equal(project.report('check').of('same').length, 3);
});

test("a probe's console output shows with its run, and replay keeps it quiet", (t) => {
  const project = new Project(t, {
    'a.js': `console.log('loading'); function f() { console.log('seen', { a: 1 }, '\\x1b[2J'); return 1; }${$save('f();')}`,
  });
  const text = project.jinsta('run');
  assert.match(text, /seen \{ a: 1 \} \\u001b\[2J/);
  assert.doesNotMatch(text, /loading/);
  project.replace('a.js', $save('f();'), '');
  project.replace('a.js', 'seen', 'changed');
  assert.doesNotMatch(project.jinsta('check'), /changed \{/);
});

test('a clock that is set to a fraction of a millisecond gives whole nanoseconds', (t) => {
  const code = 'const rest = () => process.hrtime.bigint() % 1000000n;';
  const report = new Project(t).save('a.js', code, '$fake.now(Date.now() + 0.5); rest();');
  assert.deepEqual(report.results(), ['500000n']);
});
