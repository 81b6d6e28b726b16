import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Project } from '../support/project.js';

const STYLES = {
  'ES modules': {
    'src/round.js': 'export const cents = (n) => Math.round(n * 100);',
    'src/price.js': "import { cents } from './round.js';\nexport const price = (n) => cents(n) / 100;",
    'src/index.js': "export { price } from './price.js';",
    published: "export * from './round.js';",
  },
  CommonJS: {
    'src/round.js': 'exports.cents = (n) => Math.round(n * 100);',
    'src/price.js': "const { cents } = require('./round.js');\nexports.price = (n) => cents(n) / 100;",
    'src/index.js': "exports.price = require('./price.js').price;",
    published: "const round = require('./round.js'); exports.cents = round.cents;",
  },
};

for (const [style, { published, ...files }] of Object.entries(STYLES)) {
  test(`in ${style}, a helper's result counts only where the package's entry leads to it`, (t) => {
    const project = new Project(t, { ...files, 'package.json': '{ "main": "dist/index.js" }' });
    project.save('probe.mjs', "import { price } from './src/price.js';", 'price(1.234);');
    project.replace('src/round.js', 'Math.round(n * 100)', 'Math.round(n * 100) * 2');
    project.replace('src/price.js', '/ 100', '/ 200');
    project.jinsta('check');
    project.write({ 'src/index.js': `${files['src/index.js']}\n${published}` });
    project.jinsta('check', 1);
    project.write({ 'src/index.js': files['src/index.js'], 'package.json': '{}' });
    project.jinsta('check', 1);
  });
}

const MATH = 'export const add = (a, b) => a + b;\nexport const times = (a, b) => a * b;\n';
/** For each way through an index file: that file, the probe's import, its call, and whether the call needs no case. */
const WAYS = {
  'a name': ["export { add } from './math.js';", "import { add } from './index.js';", 'add(2, 3)', true],
  'a name of its own': [
    "export { add } from './math.js';",
    "import { add as sum } from './index.js';",
    'sum(2, 3)',
    true,
  ],
  'a namespace': ["export { add } from './math.js';", "import * as lib from './index.js';", 'lib.add(2, 3)', true],
  require: ["export { add } from './math.js';", "const { add } = require('./index.js');", 'add(2, 3)', true],
  'a default object': [
    "import { add } from './math.js'; export default { add };",
    "import lib from './index.js';",
    'lib.add(2, 3)',
    true,
  ],
  'another name': [
    "import { add } from './math.js'; export const plus = add;",
    "import { plus } from './index.js';",
    'plus(2, 3)',
    false,
  ],
};

for (const [way, [index, imports, call, isAlone]] of Object.entries(WAYS)) {
  test(`a probe's call through an index file, by ${way}, fails when that file leads elsewhere`, (t) => {
    const project = new Project(t, { 'math.js': MATH, 'index.js': index });
    project.save('probe.js', imports, `${call};`);
    project.remove('probe.js');
    assert.equal(project.records().length, isAlone ? 1 : 2);
    project.check();
    project.checkWith('index.js', '{ add } from', '{ times as add } from', 1);
    project.write({ 'math.js': MATH.replace('add', 'total') });
    project.checkWith('index.js', '{ add } from', '{ total as add } from', 0);
  });
}
