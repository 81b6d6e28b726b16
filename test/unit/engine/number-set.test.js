import assert from 'node:assert/strict';
import { test } from 'node:test';
import { NumberSet } from '../../../src/engine/record/number-set.ts';

test('a number is new once, also when others share its slot and the set has grown', () => {
  const set = new NumberSet();
  const members = [0, 2 ** 52, ...Array.from({ length: 5000 }, (_, i) => (i + 1) * 2 ** 30 + (i % 4000))];
  assert.ok(members.every((member) => set.add(member)));
  assert.ok(members.every((member) => !set.add(member)));
});
