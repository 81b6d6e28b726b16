// Published packages that ship their tests. `sources` get the faults, and `command` runs the package's own suite.

const tape = (...patterns) => ['node', 'node_modules/tape/bin/tape', ...patterns];

export const TEST_TOOLS = ['tape@5', 'mocha@10'];

export const PACKAGES = [
  {
    name: 'qs',
    version: '6.14.0',
    sources: ['lib/parse.js', 'lib/stringify.js', 'lib/utils.js'],
    needs: [
      'es-value-fixtures',
      'for-each',
      'has-bigints',
      'has-override-mistake',
      'has-property-descriptors',
      'has-proto',
      'has-symbols',
      'iconv-lite@0.5',
      'mock-property',
      'object-inspect',
      'safer-buffer',
    ],
    command: tape('test/*.js'),
  },
  { name: 'minimist', version: '1.2.8', sources: ['index.js'], command: tape('test/*.js') },
  { name: 'shell-quote', version: '1.8.3', sources: ['parse.js', 'quote.js'], command: tape('test/*.js') },
  {
    name: 'fast-uri',
    version: '3.1.0',
    sources: ['index.js', 'lib/utils.js', 'lib/schemes.js'],
    needs: ['ajv'],
    command: tape('test/*.test.js'),
  },
  {
    name: 'sprintf-js',
    version: '1.0.3',
    sources: ['src/sprintf.js'],
    command: ['node', 'node_modules/mocha/bin/_mocha', 'test/test.js'],
  },
  { name: 'text-table', version: '0.2.0', sources: ['index.js'], needs: ['cli-color@0.2'], command: tape('test/*.js') },
];
