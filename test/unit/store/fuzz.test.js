import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { JinstaError } from '../../../src/problem.ts';
import { parseConflict } from '../../../src/store/conflict.ts';
import { convertJinstatest } from '../../../src/store/jinstatest.ts';
import { parseStore } from '../../../src/store/parse.ts';
import { EXACT, equal, rooted } from '../../../src/values/compare.ts';
import { sameResult } from '../../../src/values/compare-calls.ts';
import { Decoder } from '../../../src/values/decode.ts';
import { show, showResult } from '../../../src/values/display.ts';
import { Realm } from '../../../src/values/realm.ts';
import { faultInValue } from '../../../src/values/validate.ts';

const SAMPLE = readFileSync(new URL('../../fixtures/format-1/calls.jin', import.meta.url), 'utf8').replaceAll('\r', '');
const RUNS = { seed: 3, numRuns: Number(process.env.FUZZ_RUNS ?? 1500) };
const BUILT_INS = [Object.prototype, Array.prototype, Function.prototype, Error.prototype, Object];
const untouched = BUILT_INS.map(Reflect.ownKeys);
const assertUnpolluted = () => assert.deepEqual(BUILT_INS.map(Reflect.ownKeys), untouched);

function readOrRefuse(read) {
  try {
    return read();
  } catch (error) {
    assert.ok(error instanceof JinstaError && error.place.line >= 1, error);
  }
}

const PIECES = [
  '',
  '\n',
  '"',
  '{',
  '}',
  '[',
  ']',
  ',',
  'null',
  '1e999',
  '"__proto__":',
  '"$":"ref",',
  '<<<<<<< a\n',
  '=======\n',
  '\0',
  '{"jinsta":1}',
];
const damage = fc.array(fc.tuple(fc.nat(SAMPLE.length), fc.nat(12), fc.constantFrom(...PIECES)), {
  minLength: 1,
  maxLength: 3,
});

test('a damaged calls.jin is refused with its line, or read whole', () => {
  const property = fc.property(damage, (edits) => {
    const text = edits.reduce(
      (each, [at, length, piece]) => each.slice(0, at) + piece + each.slice(at + length),
      SAMPLE,
    );
    readOrRefuse(() => parseConflict(text));
    const { store } = readOrRefuse(() => parseStore(text)) ?? {};
    if (!store) return;
    const lines = (content) =>
      new Set(
        content
          .split('\n')
          .map((line) => line.trim())
          .filter((line) => line.includes('"file"')),
      );
    assert.deepEqual(lines(Buffer.concat(store.content()).toString()), lines(text));
    for (const { record } of store.calls()) assert.ok(showResult(record.result) && sameResult(record, record, EXACT));
  });
  fc.assert(property, RUNS);
  assertUnpolluted();
});

const TAGS = [
  'Object',
  'Array',
  'Map',
  'Set',
  'Error',
  'RegExp',
  'Date',
  'Number',
  'Uint8Array',
  'Buffer',
  'shared',
  'ref',
  'holes',
  'bigint',
  'symbol',
  'symbol.known',
  'constructor',
];
const KEYS = fc.constantFrom('__proto__', 'constructor', 'prototype', 'source', 'flags', 'message', 'length', 'a');
const { value: nearValue } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(null, 1, 2, 4e9, '', 'a', '00', '1', '__proto__'),
    fc.array(tie('value'), { maxLength: 2 }),
    tie('fields'),
    tie('tagged'),
    tie('tagged'),
  ),
  fields: fc.dictionary(KEYS, tie('value'), { maxKeys: 2 }),
  tagged: fc.record(
    {
      $: fc.constantFrom(...TAGS),
      value: tie('value'),
      id: fc.constantFrom(1, 2),
      class: fc.constantFrom(null, 'Object', '__proto__'),
      props: tie('fields'),
    },
    { requiredKeys: ['$'] },
  ),
}));

test('whatever passes for a value can be shown and compared, and decodes without harm', () => {
  const realm = new Realm(globalThis);
  let valid = 0;
  const property = fc.property(nearValue, (given) => {
    const value = JSON.parse(JSON.stringify(given));
    if (faultInValue(value)) return;
    valid++;
    assert.ok(show(value) && equal(rooted(value), rooted(value)));
    try {
      new Decoder(realm).decode(value);
    } catch (error) {
      // Replay reports this as the call's problem.
      assert.ok(error instanceof Error);
    }
  });
  fc.assert(property, { ...RUNS, numRuns: RUNS.numRuns * 4 });
  assert.ok(valid > 500);
  assertUnpolluted();
});

test('any JSON is refused, or converted from jinstatest without a throw', () => {
  const find = (name) => [{ file: 'a.js', info: { fn: name, form: 'sync' } }];
  const property = fc.property(fc.oneof(fc.jsonValue(), nearValue), (json) => {
    const parsed = readOrRefuse(() => parseStore(JSON.stringify(json)));
    if (parsed) assert.ok(convertJinstatest(parsed.content, find).store);
  });
  fc.assert(property, RUNS);
  assertUnpolluted();
});

test('nesting that would overflow the stack is refused', () => {
  assert.equal(show(JSON.parse(`${'['.repeat(3100)}${']'.repeat(3100)}`)).length, 6200);
  const deep = `${'['.repeat(100_000)}${']'.repeat(100_000)}`;
  assert.throws(
    () => parseStore(`{"jinsta":1}\n{"file":"a.js","fn":"f","args":${deep},"result":{"returns":1}}`),
    /nested too deeply|not valid JSON/,
  );
});
