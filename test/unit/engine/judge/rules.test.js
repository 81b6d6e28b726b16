import assert from 'node:assert/strict';
import { test } from 'node:test';
import { changesOf, innerFacts, outerFacts } from '../../../../src/engine/judge/facts.ts';
import { INNER_RULES } from '../../../../src/engine/judge/rules/inner.ts';
import { RULE_LISTS } from '../../../../src/engine/judge/rules/lists.ts';
import { OUTER_RULES } from '../../../../src/engine/judge/rules/outer.ts';
import { OUTSIDE_RULES } from '../../../../src/engine/judge/rules/outside.ts';
import { PROBE_RULES } from '../../../../src/engine/judge/rules/probe.ts';
import { firstThatApplies, ruling } from '../../../../src/engine/judge/rules/rule.ts';
import { UNMADE_RULES } from '../../../../src/engine/judge/rules/unmade.ts';

/** A project with the functions `up` and `down`, and a class `Box` with a getter `area` and a method `open`. */
const CRITERIA = {
  ignoreKeys: [],
  tolerance: 0,
  declares: (name) => ['up', 'down', 'Box'].includes(name),
  memberOf: (owner, key) => (owner === 'Box' ? { area: 'getter', open: 'method' }[key] : undefined),
};

const NOTHING = { $: 'undefined' };
const PROBLEM = { file: 'a.js', line: 1, message: 'stopped' };
const fn = (name) => ({ $: 'function', value: name });
const box = (props, name = 'Box') => ({ $: 'Object', class: name, props });
const error = (props) => ({ $: 'Error', class: 'Late', value: { message: 'late' }, props });
const pattern = (source) => ({ $: 'RegExp', value: { source, flags: '' } });
const html = (value) => ({ $: 'HTML', value });
const jsx = (props) => ({ $: 'JSX', value: { tag: 'b', props, children: [] } });
const call = (result, args = []) => ({ file: 'a.js', fn: 'f', args, result });
const gives = (returns) => ({ returns });
const does = (effects) => ({ returns: NOTHING, ...effects });

// [rule, status, the saved result, the present one]
const VALUES = [
  ['other-ending', 'regressed', gives(1), { throws: 1 }],
  ['other-ending', 'regressed', { yields: [1] }, { yields: [1], end: gives(1) }],
  ['printed-result', 'regressed', does({ prints: 'a' }), does({ prints: 'b' })],
  ['printed-result', 'regressed', does({ prints: 'a' }), does({})],
  ['debug-print', 'inside', does({}), does({ prints: 'b' })],
  ['debug-print', 'inside', { returns: 1, prints: 'a' }, { returns: 1, prints: 'b' }],
  ['markup-comment', 'inside', gives(html('<p a="1" b="2"><!--x--></p>')), gives(html('<p b="2" a="1"></p>'))],
  ['result-differs', 'regressed', gives(html('<p>a<!--x--></p>')), gives(html('<p>b</p>'))],
  ['private-pattern', 'inside', gives(box({ _r: pattern('a+') })), gives(box({ _r: pattern('aa*') }))],
  ['result-differs', 'regressed', gives(box({ r: pattern('a+') })), gives(box({ r: pattern('aa*') }))],
  ['recast', 'inside', gives({ open: fn('open') }), gives(box({}))],
  ['recast', 'inside', gives(box({ open: fn('open') }, 'Crate')), gives({ open: fn('open') })],
  ['result-differs', 'regressed', gives(box({ open: fn('open') })), gives({ open: fn('open') })],
  ['result-differs', 'regressed', gives({ open: fn('open'), n: 1 }), gives(box({ n: 2 }))],
  ['result-differs', 'regressed', gives({ n: 1 }), gives(box({ n: 1 }))],
  ['renamed', 'inside', gives([fn('raise')]), gives([fn('up')])],
  ['renamed', 'inside', gives(box({ n: 1 }, 'Crate')), gives(box({ n: 1 }))],
  ['result-differs', 'regressed', gives(box({ n: 1 }, 'Crate')), gives(box({ n: 2 }))],
  ['result-differs', 'regressed', gives([fn('down')]), gives([fn('up')])],
  ['result-differs', 'regressed', gives([fn('max')]), gives([fn('min')])],
  ['field-now-computed', 'inside', gives(box({ area: 4 })), gives(box({}))],
  ['field-now-computed', 'inside', gives(box({ open: fn('open') })), gives(box({}))],
  ['result-differs', 'regressed', gives(box({ open: true })), gives(box({}))],
  ['undefined-field-gone', 'inside', gives(box({ lid: NOTHING })), gives(box({}))],
  ['result-differs', 'regressed', gives({ lid: NOTHING }), gives({})],
  ['private-type', 'inside', gives(box({ _n: [1] })), gives(box({ _n: { 0: 1 } }))],
  ['private-type', 'inside', gives(box({ n_: null })), gives(box({ n_: 1 }))],
  ['exit-code', 'regressed', does({ state: { 'process.exitCode': 2 } }), does({})],
  ['exit-code', 'regressed', does({ state: { 'process.exitCode': 2 } }), does({ state: { 'process.exitCode': 1 } })],
  ['private-shape', 'inside', gives(box({ _n: 1 })), gives(box({ _m: 1 }))],
  ['private-shape', 'inside', does({}), does({ state: { count: 1 } })],
  ['private-shape', 'inside', gives(error({})), gives(error({ _seen: 1 }))],
  ['private-value', 'regressed', gives(box({ _n: 1 })), gives(box({ _n: 2 }))],
  ['private-value', 'regressed', gives(box({ _n: 1 })), gives(box({ _n: null }))],
  ['private-value', 'regressed', gives(box({ _n: [1] })), gives(box({ _n: [] }))],
  ['private-value', 'regressed', does({ state: { count: 1 } }), does({ state: { count: 2 } })],
  ['result-differs', 'regressed', gives({ _id: 1 }), gives({ _key: 1 })],
  ['new-member', 'inside', gives([{ go: fn('up') }]), gives([{ go: fn('up'), n: 1 }])],
  ['private-shape', 'inside', gives({ go: fn('up'), _n: 1 }), gives({ go: fn('up'), _m: 1 })],
  ['result-differs', 'regressed', gives({ go: fn('up'), n: 1 }), gives({ go: fn('up') })],
  ['result-differs', 'regressed', gives({ go: fn('up'), data: {} }), gives({ go: fn('up'), data: { n: 1 } })],
  ['result-differs', 'regressed', gives(jsx({ onClick: fn('') })), gives(jsx({ onClick: fn(''), disabled: true }))],
  ['new-member', 'inside', does({ args: [{ go: fn('up') }] }), does({ args: [{ go: fn('up'), back: fn('down') }] })],
  ['arguments-differ', 'regressed', does({ args: [{ go: fn('up') }] }), does({ args: [{ go: fn('up'), n: 1 }] })],
  ['new-field', 'inside', gives(box({})), gives(box({ lid: 1 }))],
  ['result-differs', 'regressed', gives(error({})), gives(error({ code: 1 }))],
  ['result-differs', 'regressed', gives({}), gives({ lid: 1 })],
  ['this-differs', 'regressed', does({ this: box({ n: 1 }) }), does({ this: box({ n: 2 }) })],
  ['arguments-differ', 'regressed', does({ args: [[1]] }), does({ args: [[2]] })],
  ['result-differs', 'regressed', { yields: [1] }, { yields: [1, 2] }],
];

for (const [name, status, saved, now] of VALUES) {
  test(`${name}: ${JSON.stringify(saved)} becomes ${JSON.stringify(now)}`, () => {
    const decided = ruling(OUTER_RULES, { found: changesOf(call(saved), call(now), 'direct', CRITERIA) });
    assert.deepEqual([decided.rule.name, decided.status], [name, status]);
  });
}

const direct = (saved, now) => outerFacts(call(gives(saved)), call(gives(now)), 'direct', CRITERIA);
const callback = (saved, now) => outerFacts(call(gives(1), [saved]), call(gives(1), [now]), 'callback', CRITERIA);
const inner = (saved, now, caller = {}, more = {}) => ({
  ...innerFacts(call(gives(saved)), call(gives(now)), [{ fails: false, showsNothing: false, ...caller }], CRITERIA),
  ...more,
});
const reducer = (result) => ({ ...call(result, [{ n: 0 }, 'add']), exported: true, reduces: true });
const [WRITES, RETURNS] = [reducer(does({ args: [{ n: 1 }, 'add'] })), reducer(gives({ n: 1 }))];
const reduced = (saved, now) => outerFacts(saved, now, 'direct', CRITERIA);
const RESTYLED = { inside: ['result', 'args[0].n'] };
const [BARE, LIDDED] = [box({}), box({ lid: 1 })];
const RESULT = { inside: ['result'] };

// [rule, status, facts, what else the verdict holds]
const CALLS = new Map([
  [
    OUTER_RULES,
    [
      ['extra-callback', 'regressed', { isExtra: true }, { change: 'extra' }],
      ['callback-arguments', 'regressed', callback(1, 2), { change: 'arguments' }],
      ['differs-outside', 'regressed', { ...direct(1, 2), crossedCommand: true }],
      ['reducer-style', 'inside', reduced(WRITES, RETURNS), RESTYLED],
      ['reducer-style', 'inside', reduced(RETURNS, WRITES), RESTYLED],
      ['same', 'same', reduced(WRITES, WRITES)],
      ['differs-outside', 'regressed', reduced(WRITES, { ...RETURNS, reduces: undefined })],
      ['differs-outside', 'regressed', reduced(WRITES, reducer(gives({ n: 2 })))],
      ['differs-outside', 'regressed', reduced(WRITES, reducer(does({})))],
      ['differs-outside', 'regressed', reduced(WRITES, reducer({ throws: { n: 1 } }))],
      ['differs-outside', 'regressed', reduced(WRITES, reducer({ returns: { n: 1 }, args: [{ n: 5 }, 'add'] }))],
      ['differs-outside', 'regressed', reduced(WRITES, reducer({ returns: { n: 1 }, args: [{ n: 0 }, 'ADD'] }))],
      ['stopped-writing', 'regressed', { ...direct(BARE, LIDDED), stoppedWriting: true }],
      ['callback-order', 'regressed', { ...callback(BARE, LIDDED), crossedCommand: true }, { change: 'order' }],
      ['differs-inside', 'inside', direct(BARE, LIDDED), { inside: ['result.lid'] }],
      ['differs-inside', 'inside', callback(BARE, LIDDED), { inside: ['args[0].lid'] }],
      ['same', 'same', direct({ a: 1, b: 2 }, { b: 2, a: 1 })],
    ],
  ],
  [
    INNER_RULES,
    [
      ['inner-unreached', 'retired', { unseen: 'unreached', fault: PROBLEM }],
      ['inner-could-not-run', 'problem', { unseen: 'unsure', fault: PROBLEM }, { problem: PROBLEM }],
      ['inner-unconfirmed', 'regressed', inner(1, '1', {}, { unseen: 'unsure' })],
      ['inner-same', 'same', inner(1, 1, { fails: true })],
      ['inner-reducer-style', 'inside', innerFacts(WRITES, RETURNS, [], CRITERIA), RESTYLED],
      ['inner-exported', 'regressed', innerFacts(WRITES, reducer(gives({ n: 2 })), [], CRITERIA)],
      ['hidden-inputs', 'retired', inner(1, 2, { showsNothing: true }, { hasHiddenInputs: true })],
      ['inner-cause', 'regressed', inner(1, 2, { fails: true }, { hasHiddenInputs: true })],
      ['inner-cause', 'regressed', inner(jsx({ id: 1 }), jsx({ id: 2 }), { fails: true })],
      ['inner-changed', 'inside', inner(BARE, LIDDED, { fails: true }), { inside: ['result.lid'] }],
      [
        'inner-markup',
        'inside',
        inner(jsx({ id: 1 }), jsx({ id: 2 }), {}, { isExported: true }),
        { inside: ['result.props.id'] },
      ],
      ['inner-exported', 'regressed', inner(1, 2, {}, { isExported: true })],
      ['inner-changed', 'inside', inner(1, '1', {}, { isExported: true }), RESULT],
      ['inner-recorded', 'regressed', inner(1, 2, {}, { unseen: 'recorded' })],
      ['inner-changed', 'inside', inner(1, '1', {}, { unseen: 'recorded' }), RESULT],
      ['inner-only-evidence', 'regressed', inner(1, 2, { showsNothing: true })],
      ['inner-changed', 'inside', inner(1, '1', { showsNothing: true }), RESULT],
      ['inner-changed', 'inside', inner(1, 2), RESULT],
    ],
  ],
  [
    UNMADE_RULES,
    [
      ['could-not-run', 'problem', { kind: 'inner', fault: PROBLEM, isGone: true }, { problem: PROBLEM }],
      ['outdated-instance', 'retired', { kind: 'direct', isOutdated: true }, { outdated: true }],
      ['implicit-constructor', 'retired', { kind: 'direct', isGone: true, stillConstructs: true }],
      ['not-made', 'missing', { kind: 'direct', stillConstructs: true }],
      [
        'may-have-moved',
        'problem',
        { kind: 'inner', isGone: true, hidingPlace: PROBLEM },
        { problem: PROBLEM, gone: true },
      ],
      ['inner-gone', 'retired', { kind: 'inner', isGone: true, obstacle: PROBLEM }, { gone: true }],
      ['function-gone', 'missing', { kind: 'direct', isGone: true, obstacle: PROBLEM }, { gone: true }],
      ['cut-short', 'problem', { kind: 'inner', obstacle: PROBLEM }, { problem: PROBLEM }],
      ['inner-not-made', 'retired', { kind: 'inner' }],
      ['not-made', 'missing', { kind: 'callback' }],
    ],
  ],
  [
    OUTSIDE_RULES,
    Object.entries({
      changed: 'write-changed',
      added: 'write-added',
      lost: 'write-lost',
      order: 'write-order',
      crossed: 'read-crossed-write',
      unanswered: 'no-saved-answer',
    }).map(([kind, name]) => [name, 'regressed', { at: 0, kind }, { departure: { at: 0, kind } }]),
  ],
  [
    PROBE_RULES,
    [
      ['already-saved', 'same', { isSaved: true }],
      ['new-call', 'new', { isSaved: false }],
    ],
  ],
]);

for (const [rules, rows] of CALLS) {
  for (const [i, [name, status, facts, details]] of rows.entries()) {
    test(`${name}, row ${i + 1}`, () => {
      assert.equal(firstThatApplies(rules, facts).name, name);
      const { rule: _, ...decided } = ruling(rules, facts);
      assert.deepEqual(decided, { status, ...details });
    });
  }
}

test('every rule has a row, and a name of its own', () => {
  const names = Object.values(RULE_LISTS).flatMap((rules) => rules.map(({ name }) => name));
  const tested = new Set([VALUES, ...CALLS.values()].flat().map(([name]) => name));
  assert.deepEqual(names.toSorted(), [...tested].sort());
});
