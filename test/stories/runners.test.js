import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Project } from '../support/project.js';

const CART = `class Cart {
  #lines = [];
  constructor(prices) { this._prices = prices; }
  add(item, count) { this.#lines.push(this._prices.of(item) * count); return this; }
  get total() { return this.#lines.reduce((sum, line) => sum + line, 0); }
}`;
const testOf = (mock) => `test('a total', () => {
  const cart = new Cart({ of: ${mock}.fn((item) => (item === 'tea' ? 3 : 5)) });
  expect(cart.add('tea', 4).add('jam', 1).total).toBe(17);
});`;

const RUNNERS = {
  jest: {
    command: 'node_modules/jest/bin/jest.js --no-cache --no-watchman',
    files: {
      'cart.js': `${CART}\nexports.Cart = Cart;`,
      'cart.test.js': `const { Cart } = require('./cart.js');\n${testOf('jest')}`,
    },
  },
  vitest: {
    command: 'node_modules/vitest/vitest.mjs run --no-cache',
    files: {
      'cart.ts': `export ${CART.replace('(item, count)', '(item: string, count: number)')}`,
      'cart.test.ts': `import { expect, test, vi } from 'vitest';\nimport { Cart } from './cart';\n${testOf('vi')}`,
    },
  },
};

for (const [runner, { command, files }] of Object.entries(RUNNERS)) {
  test(`a suite under ${runner} becomes a history, with its mock as a stub`, (t) => {
    const project = new Project(t, { ...files, 'package.json': '{}' });
    const [source] = Object.keys(files);
    project.link(runner);
    assert.match(project.jinsta(`record -- node ${command}`), /guard 3 of 3 functions/);
    project.jinsta('check --strict');
    project.checkWith(source, '* count', '+ count', 1);
    project.checkWith(source, '.of(item)', '.of(count)', 1);
    project.write({ [source]: files[source].replaceAll('_prices', '_list') });
    project.jinsta('check');
  });
}
