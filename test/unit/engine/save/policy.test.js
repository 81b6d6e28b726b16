import assert from 'node:assert/strict';
import { test } from 'node:test';
import { actionFor } from '../../../../src/engine/save/policy.ts';
import { MARKS } from '../../../../src/report/style.ts';

const STATUSES = ['new', 'same', 'inside', 'regressed', 'missing', 'retired', 'problem'];
const TABLE = {
  check: 'keep keep keep    keep    keep keep keep',
  save: 'add  add  keep    keep    keep keep keep',
  rename: 'keep keep keep    replace keep keep keep',
  accept: 'keep keep replace replace keep keep keep',
  prune: 'keep keep keep    keep    drop drop keep',
  forget: 'keep drop drop    drop    drop drop drop',
};

test('every status has a column', () => {
  assert.deepEqual(STATUSES.toSorted(), Object.keys(MARKS).sort());
});

for (const [writer, row] of Object.entries(TABLE)) {
  test(`what ${writer} may write`, () => {
    assert.deepEqual(
      STATUSES.map((status) => actionFor(writer, status)),
      row.split(/ +/),
    );
  });
}
