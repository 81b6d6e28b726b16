import assert from 'node:assert/strict';
import { test } from 'node:test';
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { Parser } from 'tap-parser';
import { $test, Project } from '../support/project.js';

const HOSTILE = '<a b="c">&]]> # SKIP\n::error::no\r\nok 7\n...\n\u001b[2J\u0000\uffff ##[error]%0A {';

/** One call of each status, and a problem of no call's. The hostile text is a result, an argument, a case and an error. */
function mixed(t) {
  const p = new Project(t);
  const text = JSON.stringify(HOSTILE);
  p.write({
    'a,b.js': `const inner = () => 1;\nconst same = () => inner();\nconst worse = (s) => 1;\nconst gone = () => 1;\nfunction $save(name = ${text}) { same(); worse(${text}); gone(); }`,
  });
  p.jinsta('run');
  p.write({
    'a,b.js': 'const same = () => 1;\nconst worse = (s) => s;',
    'c.js': $test(`console.log(${text}); throw new Error(${text});`),
  });
  return p;
}

test('tap, read by a TAP parser', (t) => {
  const events = Parser.parse(mixed(t).jinsta('check --reporter tap', 1), { strict: true });
  const [, summary] = events.find(([type]) => type === 'complete');
  assert.deepEqual(
    [summary.count, summary.fail, summary.skip, events.filter(([type]) => type === 'extra')],
    [5, 3, 1, []],
  );
  const { diag } = summary.failures.find(({ name }) => name.includes('worse'));
  assert.deepEqual(diag.at, { file: 'a,b.js', line: 2 });
  assert.match(diag.message, /^! worse/);
});

test('junit, read by an XML parser', (t) => {
  const xml = mixed(t).jinsta('check --reporter junit', 1);
  assert.equal(XMLValidator.validate(xml), true);
  assert.doesNotMatch(xml.replaceAll('\n', ''), /[\p{Cc}\uffff]/u);
  const { testsuites } = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '' }).parse(xml);
  assert.deepEqual(
    [testsuites.tests, testsuites.failures, testsuites.errors, testsuites.skipped],
    ['5', '2', '1', '1'],
  );
  assert.ok(testsuites.testsuite[0].testcase.some(({ failure }) => failure?.['#text'].includes('<a b=\\"c\\">&]]>')));
});

test("github annotates each failure, with paths from the repository's top", (t) => {
  const p = mixed(t);
  p.git('init -q ..');
  const lines = p.jinsta('check --reporter github', 1).trimEnd().split(/\r|\n/);
  assert.deepEqual(
    lines.map((line) => /^::error (.*?)::/.exec(line)?.[1] ?? line),
    [
      'file=project/a%2Cb.js,title=gone%3A missing',
      'file=project/a%2Cb.js,line=2,title=worse%3A regressed',
      'file=project/c.js,line=3,title=problem',
      'News[0] Successes[1] Errors[3]',
    ],
  );
  assert.ok(!lines.join().includes('##[') && lines[2].includes('%250A'));
});

test('json is one line, with every field of the contract', (t) => {
  const p = new Project(t);
  p.save('foo.js', 'function foo(n) { return n + 1; }', 'foo(1);');
  p.replace('foo.js', '1', '"1"');
  const call = {
    status: 'regressed',
    block: 'replay',
    file: 'foo.js',
    name: 'foo',
    line: 1,
    case: null,
    direct: true,
    faked: false,
    this: 'null',
    args: ['1'],
    new: '"11"',
    old: '2',
    rule: 'result-differs',
  };
  assert.equal(
    p.jinsta('check --reporter json', 1),
    `${JSON.stringify({ trigger: [], saved: 0, calls: [call], problems: [], ok: false, notes: [], output: [] })}\n`,
  );
});

test('pretty lets no control character through, and has colour only when asked', (t) => {
  const p = mixed(t);
  for (const command of ['check', 'check --verbose', 'list'])
    assert.doesNotMatch(p.jinsta(command, command === 'list' ? 0 : 1).replaceAll('\n', ''), /\p{Cc}/u);
  assert.ok(p.jinsta('check', 1, { env: { FORCE_COLOR: '1' } }).includes('\u001b[31m!'));
});

test('a long regression shows its paths, its lines, its place and its cause', (t) => {
  const p = new Project(t, { 'tax.js': '\nexport const rate = () => 0.2;' });
  const code = `import { rate } from './tax.js';
const invoice = () => ({ rows: Array.from({ length: 50 }, (_, id) => ({ id, tax: id === 31 ? rate() : 0 })), text: 'a\\nb\\nc\\nd\\ne\\nf\\n' + rate() + ' due', url: 'x'.repeat(300) + rate() });`;
  p.save('a.js', code, 'invoice();');
  p.replace('tax.js', '0.2', '"0.2\\u00a0"');
  const lines = p.jinsta('check', 1).split('\n');
  assert.ok(lines[2].startsWith('! invoice[null]() [new] {"rows":[{"id":0') && lines[2].length < 250);
  assert.deepEqual(lines.slice(3, 11), [
    '    at a.js:2',
    '    result.rows[31].tax: [new] "0.2\\u00a0" [old] 0.2',
    '    result.text:',
    '      @@ line 5',
    '        e',
    '        f',
    '      - 0.2 due',
    '      + 0.2\\u00a0 due',
  ]);
  assert.deepEqual([lines[12], lines[15]], ['      @@ character 303', '    caused by rate at tax.js:2']);
  assert.match(lines.at(-2), /^-- Fix tax\.js:2, or .*jinsta accept/);
});

test('many same calls and many inner calls fold, unless --verbose', (t) => {
  const p = new Project(t);
  const code = 'const inner = (n) => n; function outer() { for (let i = 0; i < 30; i++) inner(i); }';
  p.write({ 'a.js': code + $test('outer();') });
  assert.match(p.jinsta('run'), /\+ outer.*\n\+ 30 new inner calls.*\nNews\[31\]/);
  p.save('a.js', code, 'outer();');
  assert.match(p.jinsta('check'), /^Validating 'a'\n= 31 same calls.*\nNews\[0\] Successes\[31\]/);
  assert.equal(p.jinsta('check --verbose').match(/^= /gm).length, 31);
});
