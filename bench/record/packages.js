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
  // These do their work through objects, closures and callbacks.
  { name: 'fastq', version: '1.17.1', sources: ['queue.js'], command: tape('test/test.js', 'test/promise.js') },
  { name: 'fastparallel', version: '2.4.1', sources: ['parallel.js'], command: tape('test.js') },
  { name: 'nanobus', version: '4.5.0', sources: ['index.js'], command: tape('test.js') },
  {
    name: 'events',
    version: '3.3.0',
    sources: ['events.js'],
    needs: ['functions-have-names', 'has', 'isarray'],
    command: ['node', 'tests/index.js'],
  },
  { name: 'union-find', version: '1.0.2', sources: ['index.js'], command: tape('test/*.js') },
  {
    name: 'wayfarer',
    version: '7.0.1',
    sources: ['index.js', 'trie.js'],
    needs: ['noop2'],
    command: tape('test/*.js'),
  },
];
