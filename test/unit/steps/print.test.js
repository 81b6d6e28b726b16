import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { printHistory } from '../../../src/steps/print.ts';
import { Encoder } from '../../../src/values/encode.ts';
import { Realm } from '../../../src/values/realm.ts';

const realm = new Realm(globalThis);
const termOf = (value) => new Encoder(realm, { bytes: 1e6, levels: 100 }).encode(value);

// biome-ignore lint/suspicious/noTemplateCurlyInString: it must stay text
const PIECES = ['"', "'", '`', '\\', '${x}', '*/', '//', '\n', '\r', '\u2028', '\u202e', '\ud800', ');throw 1;(', '$'];
const WORDS = ['__proto__', 'constructor', 'name', 'await', 'undefined', 'Map', 'arguments', '$fake'];
const text = fc.oneof(
  fc.string({ unit: fc.oneof(fc.constantFrom(...PIECES), fc.string({ unit: 'binary', maxLength: 1 })) }),
  fc.constantFrom(...WORDS),
);
const data = fc.anything({
  key: text,
  values: [text, fc.double(), fc.boolean(), fc.constant(null), fc.constant(undefined)],
  withBigInt: true,
  withMap: true,
  withSet: true,
  withSparseArray: true,
  withTypedArray: true,
});

/** Runs a printed case with `exports` in the place of its one import. */
function run({ imports: [statement], code }, exported) {
  const [, name] = /^import (?:\{ (?:.* as )?)?([\w$]+)(?: \})? from "[^"]*";$/s.exec(statement);
  new Function(name, `${code}\n$save();`)(exported);
}

test('whatever a program passes or is answered reaches a printed case as the same value, and never as code', () => {
  const property = fc.property(text, text, text, text, data, data, (name, key, stubName, param, input, answer) => {
    const turn = { id: 2, stub: 3, args: [], steps: [], answer: { ending: 'returns', value: termOf(answer) } };
    const target = { $: 'export', file: 'lib.js', path: ['lib', key] };
    const step = { id: 1, op: 'call', target, args: [termOf(input), { $: 'stub', id: 3 }], turns: [turn] };
    const printed = printHistory({ steps: [step], stubs: { 3: { name: stubName, params: [param] } } }, name);
    const calls = [];
    run(printed, { [key]: (given, stub) => calls.push([termOf(given), termOf(stub())]) });
    assert.deepEqual(calls, [[termOf(input), termOf(answer)]]);
    assert.doesNotMatch(printed.code, /[\r\u2028\u202e]/);
  });
  fc.assert(property, { numRuns: 1000 });
});
