// Writes the parts of the manual that follow from the code. With --check, it fails if any is out of date.
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tsImport } from 'tsx/esm/api';
import { watch } from '../dist/index.js';

const { SETTINGS } = await tsImport('../src/project/settings.ts', import.meta.url);
const { RULE_LISTS } = await tsImport('../src/engine/judge/rules/lists.ts', import.meta.url);
const { MARKS } = await tsImport('../src/report/style.ts', import.meta.url);
const pathOf = (name) => new URL(`../docs/${name}`, import.meta.url);

function schema() {
  const settings = Object.entries(SETTINGS).map(([key, each]) => [
    key,
    { description: each.description, ...each.schema, default: each.default },
  ]);
  const properties = { $schema: { type: 'string' }, ...Object.fromEntries(settings) };
  const whole = {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'jinsta.json',
    type: 'object',
    additionalProperties: false,
    properties,
  };
  return `${JSON.stringify(whole, null, 2)}\n`;
}

function commands() {
  const rows = Object.entries(SETTINGS).map(
    ([key, each]) => `| \`${key}\` | \`${JSON.stringify(each.default)}\` | ${each.description} |\n`,
  );
  const table = `| Setting | Default | Meaning |\n|---|---|---|\n${rows.join('')}`;
  return readFileSync(pathOf('commands.md'), 'utf8').replace(
    /(?<=<!-- settings -->\n)[\s\S]*(?=<!-- \/settings)/,
    table,
  );
}

function rules() {
  const lists = Object.entries(RULE_LISTS).map(([heading, list]) => {
    const rows = list.map(({ name, status, says }) => `| \`${name}\` | \`${MARKS[status]}\` | ${says} |\n`);
    return `## ${heading}\n\n| Rule | Mark | When |\n|---|---|---|\n${rows.join('')}`;
  });
  return readFileSync(pathOf('rules.md'), 'utf8').replace(
    /(?<=<!-- rules -->\n)[\s\S]*(?=<!-- \/rules)/,
    () => `\n${lists.join('\n')}\n`,
  );
}

/** What the watcher prints while a probe is saved, and its function is then broken. */
async function session() {
  const cwd = realpathSync(mkdtempSync(join(tmpdir(), 'jinsta-picture-')));
  const write = (text) => writeFileSync(join(cwd, 'foo.js'), text);
  let [output, reported] = ['$ jinsta watch\n', undefined];
  const report = () => new Promise((resolve) => (reported = resolve));
  writeFileSync(join(cwd, 'package.json'), '{}');
  Object.assign(process.env, { FORCE_COLOR: '1', JINSTA_CACHE_DIR: '' });
  const first = report();
  const watcher = await watch({
    cwd,
    reporter: 'pretty',
    stdout: { write: (text) => (output += text) },
    onReport: () => reported(),
  });
  await first;
  for (const text of [
    'function foo(bar) { return bar + 1; }\nfunction $save() { foo(1); foo("a"); }',
    'function foo(bar) { return bar + "1"; }',
  ]) {
    write(text);
    await report();
  }
  await watcher.close();
  rmSync(cwd, { recursive: true });
  return output.replace(cwd, '/home/user/project').trimEnd().split('\n');
}

function picture(lines) {
  const colours = { 2: '#8b949e', 31: '#ff7b72', 32: '#7ee787', 36: '#79c0ff' };
  const rows = lines.map((line, i) => {
    const [, code, text] = /^(?:.\[(\d+)m)?(.*?)(?:.\[\d+m)?$/.exec(line);
    const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
    return `<text x="14" y="${26 + i * 17}" fill="${colours[code] ?? '#e6edf3'}">${escaped}</text>\n`;
  });
  const size = `width="690" height="${lines.length * 17 + 26}"`;
  const open = `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="ui-monospace, Menlo, Consolas, monospace" font-size="13">`;
  return `${open}\n<title>jinsta watch</title>\n<rect ${size} rx="6" fill="#0d1117"/>\n${rows.join('')}</svg>\n`;
}

const generated = {
  'jinsta.schema.json': schema(),
  'commands.md': commands(),
  'rules.md': rules(),
  'terminal.svg': picture(await session()),
};
for (const [name, text] of Object.entries(generated)) {
  if (!process.argv.includes('--check')) writeFileSync(pathOf(name), text);
  else if (readFileSync(pathOf(name), 'utf8') !== text)
    throw new Error(`docs/${name} is out of date. Run node scripts/generate-docs.js.`);
}
