// Published packages, each with a run of its versions and what a user would ask of it. `lib` is the package.
// Each line of `uses` is a statement of the probe, and plain Node's value for it decides whether behaviour changed.

export const PACKAGES = {
  qs: {
    versions: '6.11.2 6.12.0 6.12.3 6.13.0 6.13.1 6.14.0',
    entry: 'lib/index.js',
    uses: [
      "lib.parse('a[b][c]=1&d[]=2&d[]=3')",
      "lib.parse('?a.b=1', { allowDots: true, ignoreQueryPrefix: true })",
      "lib.parse('a=1,2', { comma: true })",
      "lib.stringify({ a: { b: [1, 2] }, c: 'x y', d: null })",
      "lib.stringify({ a: [1, 2] }, { arrayFormat: 'repeat', addQueryPrefix: true })",
      'lib.stringify({ a: new Date(0) }, { encode: false })',
    ],
  },
  yaml: {
    versions: '2.4.5 2.5.0 2.5.1 2.6.0 2.6.1 2.7.0',
    entry: 'dist/index.js',
    drop: ['browser'],
    uses: [
      "lib.parse('a: 1\\nb: [x, {c: true}]\\n')",
      "lib.parse('- &a hello\\n- *a\\n- |\\n  text\\n')",
      "lib.stringify({ a: [1, { b: 'two words' }], c: null })",
      "String(lib.parseDocument('# note\\nkey: value\\n'))",
    ],
  },
  'lru-cache': {
    versions: '10.2.2 10.3.0 10.4.3 11.0.0 11.0.2 11.1.0',
    entry: 'dist/commonjs/index.js',
    drop: ['dist/esm'],
    setUp: 'const cache = new lib.LRUCache({ max: 2 });',
    uses: [
      "cache.set('a', 1).set('b', 2).size",
      "cache.get('a')",
      "cache.set('c', 3).has('b')",
      '[...cache.keys()]',
      "cache.delete('a')",
    ],
  },
  'path-to-regexp': {
    versions: '8.0.0 8.1.0 8.2.0 8.3.0',
    entry: 'dist/index.js',
    uses: [
      "lib.match('/users/:id')('/users/7')",
      "lib.match('/files/*rest')('/files/a/b')",
      "lib.match('/a{/:b}')('/x')",
      "lib.compile('/users/:id')({ id: 'a b' })",
    ],
  },
  validator: {
    versions: '13.9.0 13.11.0 13.12.0 13.15.0 13.15.15',
    entry: 'index.js',
    drop: ['es', 'validator.js', 'validator.min.js'],
    uses: [
      "lib.isEmail('a@b.example')",
      "lib.isURL('https://a.example:8080/x?y=1')",
      "lib.isIP('::1')",
      "lib.isCreditCard('4111111111111111')",
      "lib.normalizeEmail('A.B+c@gmail.com')",
      "lib.isDate('2020/02/30')",
    ],
  },
  'markdown-it': {
    versions: '12.3.0 12.3.2 13.0.0 13.0.1 13.0.2',
    entry: 'index.js',
    drop: ['dist'],
    setUp: 'const md = lib();',
    uses: [
      "md.render('# Title\\n\\n*a* **b** [c](d)')",
      "md.render('- one\\n- two\\n\\n> quote')",
      "md.renderInline('`x` & y')",
    ],
  },
  luxon: {
    versions: '3.3.0 3.4.0 3.4.4 3.5.0 3.6.1',
    entry: 'build/node/luxon.js',
    drop: ['src', 'build/amd', 'build/cjs-browser', 'build/es6', 'build/global'],
    setUp: "const day = lib.DateTime.fromISO('2020-01-31T10:00:00Z', { zone: 'utc' });",
    uses: [
      'day.plus({ months: 1 }).toISO()',
      "day.toFormat('yyyy LLL dd')",
      "day.endOf('week').weekday",
      "lib.Duration.fromObject({ minutes: 90 }).shiftTo('hours').toObject()",
    ],
  },
};
