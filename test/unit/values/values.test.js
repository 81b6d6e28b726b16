import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { differences, EXACT, equal, rooted } from '../../../src/values/compare.ts';
import { Decoder, NotRebuildable } from '../../../src/values/decode.ts';
import { show } from '../../../src/values/display.ts';
import { Encoder, TooBig } from '../../../src/values/encode.ts';
import { matchesAsJson } from '../../../src/values/matches.ts';
import { Realm } from '../../../src/values/realm.ts';
import { faultInValue } from '../../../src/values/validate.ts';

const realm = new Realm(globalThis);
realm.adopt('URL', URL.prototype, (url) => url.href);
realm.adopt('Buffer', Buffer.prototype, (buffer) => buffer);

const LIMITS = { bytes: 2 ** 24, levels: 1000 };
const stored = (value, limits = LIMITS) => JSON.parse(JSON.stringify(new Encoder(realm, limits).encode(value)));
const same = (a, b, leniency = EXACT) => equal(rooted(stored(a)), rooted(stored(b)), leniency);
const having = (object, properties) => Object.assign(object, properties);

class Point {
  #hidden = 1;
  x = this.#hidden;
}
class Stack extends Array {}
class Failure extends RangeError {}
const named = function named() {};
const rebuilders = { fn: () => named, prototype: (name) => ({ Point, Stack, Failure })[name].prototype };
const shared = { n: 1 };
const cycle = {};
cycle.self = cycle;

/** A value, how it is printed, and whether it is plain data. A new type is a new row. */
const TABLE = [
  [undefined, 'undefined'],
  [null, 'null'],
  [true, 'true'],
  [0, '0'],
  [-0, '-0'],
  [Number.NaN, 'NaN'],
  [1 / 0, 'Infinity'],
  [-1 / 0, '-Infinity'],
  [0.1 + 0.2, '0.30000000000000004'],
  [-(2n ** 70n), '-1180591620717411303424n'],
  ['', '""'],
  ['@named', '"@named"'],
  ['\r\n\u2028\u200b\u001b', '"\\r\\n\\u2028\\u200b\\u001b"'],
  ['\ud800é😀', '"\\ud800é😀"'],
  [Symbol.for('a'), 'Symbol.for("a")'],
  [Symbol.iterator, 'Symbol.iterator'],
  [[], '[]'],
  [[undefined], '[undefined]'],
  [new Array(1), '[<hole>]'],
  [having([1], { 1000000: 2 }), '[1,<999999 holes>,2]'],
  [having([1], { extra: 2 }), '[1] {"extra":2}'],
  [{}, '{}'],
  [{ a: undefined }, '{"a":undefined}'],
  [{ $: 'undefined' }, '{"$":"undefined"}'],
  [JSON.parse('{"__proto__":{"a":1}}'), '{"__proto__":{"a":1}}'],
  [having(Object.create(null), { a: 1 }), '<null prototype> {"a":1}'],
  [{ [Symbol.for('k')]: 1 }, '{[Symbol.for("k")]:1}'],
  [new Date(0), 'Date("1970-01-01T00:00:00.000Z")'],
  [/a\/b/giu, '/a\\/b/giu'],
  [having(/a/y, { lastIndex: 2 }), '/a/y at 2'],
  [new Map([[{ a: 1 }, new Set([1n])]]), 'Map([[{"a":1},Set([1n])]])'],
  [new Set(), 'Set([])'],
  [new Map(), 'Map([])'],
  [Uint8Array.of(1), 'Uint8Array([1])'],
  [Int8Array.of(1), 'Int8Array([1])'],
  [Float64Array.of(-0, Number.NaN), 'Float64Array([-0,NaN])'],
  [BigInt64Array.of(1n), 'BigInt64Array([1n])'],
  [Uint8Array.of(1).buffer, 'ArrayBuffer("01", "hex")'],
  [new DataView(Uint8Array.of(1, 2).buffer, 1), 'DataView("02", "hex")'],
  [Buffer.from('hi'), 'Buffer("6869", "hex")'],
  [new URL('http://a.example/?b'), 'URL("http://a.example/?b")'],
  [Object(1), 'new Number(1)'],
  [Object('ab'), 'new String("ab")'],
  [Object(false), 'new Boolean(false)'],
  [Object(1n), 'new BigInt(1n)'],
  [new Error('a'), 'Error("a")'],
  [having(new TypeError('a', { cause: 1 }), { code: 'E' }), 'TypeError("a", {"cause":1}) {"code":"E"}'],
  [having(new Error('a'), { name: 'Mine' }), 'Error("a", {"name":"Mine"})'],
  [new AggregateError([1], 'a'), 'AggregateError("a", {"errors":[1]})'],
  [[shared, shared], '[<#1>{"n":1},<ref #1>]'],
  [cycle, '<#1>{"self":<ref #1>}'],
  [named, '"@named"', false],
  [new Point(), 'Point {"x":1}', false],
  [Stack.of(1), 'Stack [1]', false],
];

for (const [value, text, plain = true] of TABLE) {
  test(`${text} is printed, and read back exactly`, () => {
    const encoder = new Encoder(realm, LIMITS);
    const json = JSON.parse(JSON.stringify(encoder.encode(value)));
    assert.deepEqual([show(json), encoder.plain, faultInValue(json)], [text, plain, undefined]);
    const back = new Decoder(realm, rebuilders).decode(json);
    assert.deepEqual(back, value);
    assert.deepEqual(stored(back), json);
  });
}

test('no two rows of the table compare equal', () => {
  for (const [i, [a, textA]] of TABLE.entries()) {
    for (const [j, [b, textB]] of TABLE.entries()) assert.equal(same(a, b), i === j, `${textA} and ${textB}`);
  }
});

test('values that deepEqual has no word for', () => {
  const symbol = Symbol('s');
  const [a, b, date] = new Decoder(realm).decode(stored([symbol, symbol, new Date(Number.NaN)]));
  assert.deepEqual([a === b, a.description, date.getTime()], [true, 's', Number.NaN]);
  const opaque = [
    new Failure('a'),
    new WeakSet(),
    new WeakMap(),
    Object.create(Map.prototype),
    {
      get a() {
        return 1;
      },
    },
    globalThis,
  ];
  assert.equal(
    show(stored(opaque)),
    '[Failure("a", {"name":"RangeError"}),WeakSet {},WeakMap {},Map {},{"a":<accessor>},globalThis]',
  );
  for (const value of opaque) assert.throws(() => new Decoder(realm).decode(stored(value)), NotRebuildable);
});

test('the shortcut for plain JSON never says yes to a different value', () => {
  for (const [a, textA] of TABLE) {
    for (const [b, textB] of TABLE) assert.ok(!matchesAsJson(realm, a, stored(b)) || a === b, `${textA} and ${textB}`);
  }
  assert.ok(matchesAsJson(realm, { a: [1, 'b', { c: null }] }, { a: [1, 'b', { c: null }] }));
});

test('key order and sharing are kept, and ignored in comparison', () => {
  const back = new Decoder(realm).decode(stored({ b: shared, a: shared }));
  assert.deepEqual([Object.keys(back), back.a === back.b], [['b', 'a'], true]);
  assert.ok(same({ b: shared, a: shared }, { a: { n: 1 }, b: { n: 1 } }));
  assert.ok(same(cycle, { self: cycle }));
  assert.ok(!same([shared, shared], [shared, { n: 2 }]));
  assert.ok(!same(new Set([1, 2]), new Set([2, 1])));
});

test('a graph with 2^60 paths is stored, printed and compared once', () => {
  const graph = (leaf) => Array.from({ length: 60 }).reduce((part) => [part, part], [leaf]);
  assert.ok(show(stored(graph(1))).length < 2000);
  assert.deepEqual([same(graph(1), graph(1)), same(graph(1), graph(2))], [true, false]);
});

test('limits on size and depth', () => {
  const nested = (levels) => Array.from({ length: levels }).reduce((inner) => new Map([[0, inner]]), 0);
  assert.equal(faultInValue(stored(nested(1000))), undefined);
  assert.ok(same(nested(1000), nested(1000)) && show(stored(nested(1000))).length > 9000);
  assert.throws(() => stored(nested(1001)), new TooBig('levels'));
  assert.throws(() => stored(['x'.repeat(60), 'y'.repeat(60)], { ...LIMITS, bytes: 100 }), new TooBig('bytes'));
});

test('ignoreKeys and tolerance', () => {
  const leniency = { ignoreKeys: ['id'], tolerance: 1e-9 };
  assert.ok(
    same([{ id: 1, sum: 0.3 }, having(new Error('a'), { id: 1 })], [{ sum: 0.1 + 0.2 }, new Error('a')], leniency),
  );
  assert.ok(!same(0.3, 0.3000001, leniency));
  assert.ok(!same(1e12, 1e12 + 1, leniency));
});

test('differences come with their paths', () => {
  const found = differences(
    rooted(stored({ a: [1, { b: 2 }], c: 1 })),
    rooted(stored({ a: [1, { b: 3 }, 4] })),
    EXACT,
    9,
  );
  assert.deepEqual(found.map(Object.values), [
    [['a', 1, 'b'], 2, 3],
    [['a', 2], undefined, 4],
    [['c'], 1, undefined],
  ]);
});

const anything = (more) =>
  fc.anything({
    key: fc.oneof(fc.constantFrom('$', '__proto__', 'value', 'id', '0'), fc.string({ maxLength: 2 })),
    withBigInt: true,
    withMap: true,
    withSet: true,
    withNullPrototype: true,
    withSparseArray: true,
    withTypedArray: true,
    withBoxedValues: true,
    withUnicodeString: true,
    maxDepth: 3,
    ...more,
  });

test('any value survives the file', () => {
  const property = fc.property(anything(), (value) => {
    const json = stored(value);
    assert.equal(faultInValue(json), undefined);
    assert.deepEqual(new Decoder(realm).decode(json), value);
    assert.ok(same(value, value));
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('different values never compare equal', () => {
  const few = [undefined, null, 0, -0, Number.NaN, '', 'undefined', '$'].map(fc.constant);
  const small = anything({ values: few, maxKeys: 2, maxDepth: 2 });
  fc.assert(
    fc.property(small, small, (a, b) => isDeepStrictEqual(a, b) || !same(a, b)),
    { seed: 2, numRuns: 5000 },
  );
});
