// Published packages of one file, for bench/mutate.js. A case is a statement that sets it up, and then its expressions.

const LIST = 'const list = [1, 3, 3, 5, 8, 13]';
const TREE = 'const tree = [5, 2, 9, 1, 7, 12, 3, 8, 6, 11].reduce((made, key) => made.insert(key, key * 10), lib())';
const parsed = (words, options = {}) => ['', `lib(${JSON.stringify(words.split(' '))}, ${JSON.stringify(options)})`];
const rendered = (...args) => ['', `lib.render(${args.map((each) => JSON.stringify(each))})`];

export const SUBJECTS = [
  {
    name: 'sorted-array-functions',
    version: '1.3.0',
    file: 'index.js',
    cases: [
      ...['gte', 'gt', 'lte', 'lt', 'eq', 'has', 'nearest'].map((fn) => [
        LIST,
        ...[0, 3, 4, 13, 20].map((n) => `lib.${fn}(list, ${n})`),
      ]),
      ...['add', 'addFromFront', 'remove'].map((fn) => [
        LIST,
        ...[0, 3, 4, 20].map((n) => `lib.${fn}(list, ${n})`),
        'list',
      ]),
    ],
  },
  {
    name: 'minimist',
    version: '1.2.8',
    file: 'index.js',
    cases: [
      parsed('-x 3 -y 4 -n5 -abc --beep=boop foo bar'),
      parsed('--no-color --size 0x10 -- --rest 1', { '--': true }),
      parsed('--a.b.c 1 --a.d=2 --a.d=3 --a.d=4'),
      parsed('-v true --dry false file', { boolean: ['v', 'dry'] }),
      parsed('-s 007 --empty', { string: ['s', 'empty'], alias: { s: 'serial' } }),
      parsed('run --fast now', { stopEarly: true, default: { 'log.level': 2 } }),
      parsed('--all yes -f=1 -I/usr -', { boolean: true }),
      parsed('--__proto__.x 1 --constructor.prototype.y 2'),
    ],
  },
  {
    name: 'functional-red-black-tree',
    version: '1.0.1',
    file: 'rbtree.js',
    cases: [
      [TREE, 'tree.keys', 'tree.values', 'tree.length', 'tree.root'],
      [TREE, 'tree.get(7)', 'tree.get(4)', 'tree.at(3).key', 'tree.find(9).index', 'tree.find(4).valid'],
      [TREE, ...['ge', 'gt', 'le', 'lt'].flatMap((fn) => [4, 7].map((key) => `tree.${fn}(${key}).key`))],
      ...[1, 2, 5, 9, 12].map((key) => [TREE, `tree.remove(${key}).root`]),
      [`${TREE}; const at = tree.begin`, 'at.next()', 'at.next()', 'at.key', 'at.hasNext', 'at.prev()', 'at.value'],
      [TREE, 'tree.end.hasPrev', 'tree.find(8).update(1).values'],
    ],
  },
  {
    name: 'mustache',
    version: '4.2.0',
    file: 'mustache.js',
    cases: [
      rendered('Hello {{name}}, {{{raw}}} {{&raw}} {{raw}}', { name: 'Ann', raw: '<b>' }),
      rendered('{{#items}}\n  - {{.}}\n{{/items}}\n', { items: [1, 2] }),
      rendered('{{^none}}empty{{/none}}{{! note }}', { none: [] }),
      rendered('{{#user}}{{name}} of {{team.name}}{{/user}}', { user: { name: 'Bo' }, team: { name: 'Red' } }),
      rendered('<ul>\n  {{>row}}\n</ul>', { n: 1 }, { row: '<li>{{n}}</li>\n<li>end</li>\n' }),
      rendered('{{=<% %>=}}<% a %> {{a}}', { a: 0 }),
      ['', "lib.parse('a {{#b}}{{c}}{{/b}}')"],
    ],
  },
];
