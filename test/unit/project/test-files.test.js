import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isDoubtfulTest, isTestFile } from '../../../src/project/test-files.ts';

const KINDS = {
  source:
    'index.js src/fixtures.js src/spec.js lib/test-runner.js src/ab-test.ts src/db.setup.ts src/contest.js src/app.config.ts',
  test: 'test.js test/a.js test/lib/fixtures.js src/a.test.ts src/__tests__/a.js src/test-utils.tsx src/setupTests.js vite.config.ts bench/a.js packages/a/test/b.js',
  doubtful:
    'fixtures.js spec.js test-runner.js ab-test.js benchmark.js src/fixtures/league.js src/test/run.js lib/test.js',
};
const kindOf = (file) => (isDoubtfulTest(file) ? 'doubtful' : isTestFile(file) ? 'test' : 'source');

for (const [kind, files] of Object.entries(KINDS))
  test(`names that are ${kind}`, () => {
    for (const file of files.split(' ')) assert.equal(kindOf(file), kind, file);
  });
