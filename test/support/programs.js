// Makes small programs from the language's awkward corners. Most of their steps fail, and each failure's message is noted.
import { Script } from 'node:vm';
import fc from 'fast-check';

const one = (...choices) => fc.oneof(...choices.map((each) => (typeof each === 'string' ? fc.constant(each) : each)));
/** A template whose holes are arbitraries. */
const js = (texts, ...holes) =>
  fc.tuple(...holes).map((parts) => texts.reduce((code, text, i) => code + parts[i - 1] + text));
const several = (part, most, separator) =>
  fc.array(part, { minLength: 1, maxLength: most }).map((all) => all.join(separator));

function remembered(make) {
  const made = new Map();
  return (...args) => {
    if (!made.has(`${args}`)) made.set(`${args}`, make(...args));
    return made.get(`${args}`);
  };
}

const variable = one('a', 'b', 'c');
const value = one(
  variable,
  variable,
  '0',
  '5',
  "'s'",
  'null',
  'undefined',
  '[]',
  '[1, 2]',
  '{}',
  'box',
  'box.n',
  'box.list',
  'box.none',
  'box.read',
);
const atom = value.map((text) => (text === '{}' ? '({})' : text));
const functionName = one('f', 'g');

/** `kind` is that of the function around the code: '', 'async', '*' or 'async*'. */
const expression = remembered((kind, depth) => {
  if (depth === 0) return one(atom, atom, ...suspensions(kind, atom).map((each) => js`(${each})`));
  const e = expression(kind, depth - 1);
  return one(
    e,
    js`note(${e})`,
    js`(${e} ${one('||', '&&', '??')} ${e})`,
    js`(${e} || ${e} || ${e})`,
    js`(${e} ${one('<', '>=', '+', '===')} ${e})`,
    js`(${e} ? ${e} : ${e})`,
    js`(${e}, ${e})`,
    js`(${one('!', 'typeof ')}${e})`,
    js`(${variable} ${one('=', '||=', '+=')} ${e})`,
    js`(${e})${one('.n', '?.n', '()', '.run()', '?.()', '.n.run()', '``', "['a b']()")}`,
    js`box[${e}]()`,
    js`new (${e})`,
    js`[...${e}]`,
    js`note(...${e})`,
    js`({ k: ${e}, ...${e} })`,
    js`\`\${${e}}\``,
    js`(() => note(${expression('', depth - 1)}))`,
    ...suspensions(kind, e).map((each) => js`(${each})`),
  );
});

function suspensions(kind, e) {
  const awaits = [js`await ${e}`, js`await ${one('later', 'thenable', 'subclassed', 'refuse')}(${e})`];
  const yields = [js`yield ${e}`, one('yield', 'yield* steps()'), js`yield* ${one('box.n', 'box.list', 'note(5)')}`];
  return [...(kind.includes('async') ? awaits : []), ...(kind.includes('*') ? yields : [])];
}

const parameters = (() => {
  const initial = one(
    expression('', 1),
    js`() => ${variable}`,
    js`() => ${variable} = 7`,
    js`eval('() => ${variable}')`,
    'arguments.length',
    'function () {}',
    'class {}',
  );
  const parameter = (name) =>
    one(
      name,
      name,
      js`${one(name)} = ${initial}`,
      js`${one(name)} = ${initial}`,
      `{ n: ${name} }`,
      `[${name}]`,
      `[${name}] = [3]`,
      js`{ ${one(name)} = ${initial} } = {}`,
    );
  return one(
    '',
    'a',
    'a, b',
    'a, a',
    parameter('a'),
    js`${parameter('a')}, ${parameter('b')}${one('', ',', ', ...c')}`,
    js`${parameter('b')}, ${parameter('a')}, ${parameter('c')}`,
    js`${parameter('a')}, c = () => a`,
  );
})();

const statement = remembered((kind, depth) => {
  const e = expression(kind, 2);
  const subject = one(expression(kind, 1), expression(kind, 0), ...suspensions(kind, atom));
  const simple = one(
    js`note(${e});`,
    js`note(${e});`,
    js`${variable} = ${e};`,
    js`${variable}++\n[0].map(note);`,
    js`{ const ${one('{ n }', '[n]', '{ n: [m] }', '[{ n }]')} = ${subject}; note(1); }`,
    js`(${one('{ n: a }', '[a]')} = ${subject});`,
    js`for (const x of ${subject}) note(x);`,
    js`var ${variable}${one('', ' = 8')};`,
    one('note([a, b, c]);', 'note([a, b, c].map((x) => typeof x === "function" && !x.prototype && x()));'),
    one('arguments[0] = 9; note(a);', 'note([...arguments]);', 'note(typeof this);', 'note(typeof new.target);'),
    js`note(${functionName}());`,
    js`return ${one('', e)};`,
    ...suspensions(kind, atom).map((each) => js`${each}\n`),
    ...(kind.includes('*') ? [js`yield* ${variable};`] : []),
  );
  const declared = js`function ${functionName}() { return note(${fc.nat(99)}); }`;
  const caught = js`try { ${simple} } catch (error) { note(error); }`;
  if (depth === 0) return one(caught, caught, caught, caught, caught, simple, declared);
  const s = statements(kind, depth - 1);
  const jump = one('', '', 'break;', 'continue;', 'break outer;', 'continue outer;');
  const stream = one('stream()', 'steps()', variable, 'box.n', 'box.list', 'later(1)', 'await later(5)');
  return one(
    statement(kind, 0),
    statement(kind, 0),
    js`if (${e}) { ${s} } else { ${s} }`,
    js`if (${atom}) ${declared}`,
    js`{ ${one('', 'let f = note;', 'let a = 4;')} { ${s} } }`,
    js`{ ${declared} } note([f(), g()]);`,
    js`switch (${e}) { case 5: ${s} default: ${s} }`,
    js`try { ${s} } ${one('catch (error) { note(error); }', 'catch ({ message }) { note(message); }', '')} finally { ${s} }`,
    js`outer: for (const i of [0, 1]) { for (const j of steps()) { ${s} ${jump} } note(i); }`,
    js`drive(${routine(depth - 1)});`,
    ...(kind.includes('async')
      ? [
          js`try { outer: for (const i of [0, 1]) { ${one('', 'inner: ')}for await (const x of ${stream}) { note(x); ${s} ${jump} } note(i); } } catch (error) { note(error); } note(2);`,
        ]
      : []),
  );
});

const statements = remembered((kind, depth) => several(statement(kind, depth), 4, '\n'));

/** An expression whose value is a function of any form. */
const routine = remembered((depth) => {
  const body = (kind) => js`{ ${one('', '', '', '', "'use strict';")} ${statements(kind, depth)} }`;
  const forms = ['', 'async', '*', 'async*'].flatMap((kind) => {
    const [prefix, star] = [kind.includes('async') ? 'async ' : '', kind.includes('*') ? '*' : ''];
    const rest = js`(${parameters}) ${body(kind)}`;
    const arrow = js`${one(prefix)}(${parameters}) => ${one(body(kind), expression(kind, 2))}`;
    return [
      js`${one(`${prefix}function${star} `)}${one('', 'named')}${rest}`,
      js`${one(`({ ${prefix}${star}method`)}${rest} }).method`,
      js`${one(`(class { static ${prefix}${star}method`)}${rest} }).method`,
      ...(star ? [] : [arrow, arrow]),
    ];
  });
  const field = one(expression('', 2), 'class extends Base {}', '() => {}');
  return one(
    ...forms,
    js`class extends Base { field = ${field}; constructor(${parameters}) { super(); note(this.field); ${statements('', depth)} } }`,
    js`Object.getOwnPropertyDescriptor({ set it(${one('a', '{ n: a }', 'a = () => a')}) ${body('')} }, 'it').set`,
  );
});

const program = js`function () { ${one('', '', "'use strict';")} var a = 1, b, c = box.list; function f() {} function g() {}
drive(${routine(2)}, ${several(value, 3, ', ')}); }`;

/** What the programs use. `outcome(program)` gives all that one noted, each note with the turn of the promise queue. */
export const SURROUNDINGS = `
let notes = null, turn = 0, box = null;
function shown(value, depth) {
  if (value instanceof Error) return value.name + ': ' + value.message;
  if (typeof value === 'function') return [value.name, value.length, String(value)].join();
  if (typeof value !== 'object' || value === null || value === box) return value === box ? 'box' : typeof value + ' ' + String(value);
  return depth > 2 ? 'deep' : Object.keys(value).map((key) => key + '=' + shown(value[key], depth + 1)).join();
}
// V8 prints a piece for each statement of a function that it quotes, and for each that follows a failed yield*.
function withoutStatementCounts(text) {
  return text.replace(/(\\(intermediate value\\))+/g, '$1').replace(/yield\\* \\(intermediate value.* is not/, 'yield* is not');
}
function note(value) {
  if (notes.length > 300) throw new Error('enough');
  notes.push(turn + ' ' + shown(value, 0));
  return value;
}
class Base {}
class Subclass extends Promise {}
const later = async (value) => { await null; return value; };
const refuse = (value) => Promise.reject(value);
const thenable = (value) => ({ then(done) { note('then'); done(value); } });
const subclassed = (value) => Subclass.resolve(value);
function* steps() { try { yield 1; yield 2; } finally { note('closed'); } }
async function* stream() { try { yield 1; yield 2; } finally { note('closed'); } }
async function drive(fn, ...args) {
  try {
    note(fn);
    const result = String(fn).startsWith('class') ? new fn(...args) : fn(...args);
    if (!/Generator/.test(fn.constructor.name)) return void note(await result);
    for (const sent of [0, 5, undefined, [1], box, null, 5]) note(await result.next(sent));
    note(await (args.length % 2 ? result.return(1) : result.throw(new Error('thrown in'))));
  } catch (error) {
    notes.push(turn + ' ' + shown(error, 0));
  }
}
async function outcome(program) {
  [notes, turn, box] = [[], 0, { n: 5, list: [3, 4], get read() { return note('read'); } }];
  try { program(); } catch (error) { notes.push(shown(error, 0)); }
  for (; turn < 100; turn++) await null;
  await new Promise((done) => setTimeout(done));
  // For a parameter that can't be iterated, V8 blames the last call in the parameters before it.
  if (String(program).includes('eval(')) notes = notes.map((text) => text.replace(/: .* is not iterable \\(/, ': ('));
  return JSON.stringify(notes.map(withoutStatementCounts));
}
`;

function isValid(code) {
  try {
    return !!new Script(`(${code})`);
  } catch {
    return false;
  }
}

/** The same seed gives the same programs. Each is the text of a function. */
export const programs = (seed, count) => fc.sample(program, { seed, numRuns: count, unbiased: true }).filter(isValid);
