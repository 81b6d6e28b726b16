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
