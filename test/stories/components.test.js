import assert from 'node:assert/strict';
import { test } from 'node:test';
import { guarded } from '../support/guarded.js';
import { $test, Project } from '../support/project.js';

const RATE =
  'export interface Props { bill: number }\nexport const tipOf = (bill: number) => Math.round(bill * 0.15);\n';
const TIP = `<script setup lang="ts">
import { type Props, tipOf } from './rate';
import Frame from './Frame.vue';
const props = defineProps<Props>();
</script>
<template><Frame>Tip {{ tipOf(props.bill) }}</Frame></template>
<style scoped lang="scss">p { color: red; }</style>
`;
const FRAME = '<template><p :class="$style.wide"><slot /></p></template>\n<style module>.wide { margin: 0; }</style>\n';
const files = { 'rate.ts': RATE, 'Tip.vue': TIP, 'Frame.vue': FRAME };
const imports = `import Tip from './Tip.vue';
import { createSSRApp } from 'vue';
import { renderToString } from 'vue/server-renderer';
`;
const RENDER = 'await renderToString(createSSRApp(Tip, { bill: 40 }));';

guarded('a Vue component is guarded by its markup', {
  packages: ['vue'],
  files,
  imports,
  code: '',
  calls: RENDER,
  shows: ['<p class=\\"wide\\"><!--[-->Tip 6<!--]--></p>'],
  passes: [['tipOf(props.bill)', 'props.bill * 0.15', 'Tip.vue']],
  fails: [
    ['<slot />', '', 'Frame.vue'],
    ['{ bill: number }', '{ total: number }', 'rate.ts'],
  ],
});

test('compiling a component leaves no trace in the case, which is the same once that is cached', (t) => {
  const code = `const hash = require('crypto').createHash('md5').update('a');
    const name = () => [require('./Frame.vue').default.__file, hash.update('b').digest('hex'), Math.random()];`;
  const project = new Project(t, { ...files, 'a.js': code + $test('name();') });
  project.link('vue');
  const [first, second] = [project.report('run').results(), project.report('run').results()];
  assert.match(first[0], /^\["\/project\/Frame.vue","187ef4436122d1cc2f40dc2b92f0eba0",0\./);
  assert.deepEqual(second, first);
});

test('the watcher and --changed follow a component, and a mistake in it is placed', async (t) => {
  const project = new Project(t, files);
  project.link('vue');
  project.save('a.js', imports, RENDER);
  project.git('init -q', 'add -A', 'commit -qm one');
  const watcher = await project.watch();
  project.replace('Frame.vue', '<slot />', '<slot />!');
  await watcher.next((report) => report.of('regressed').length === 1);
  assert.equal(project.report('check --changed HEAD', 1).of('regressed').length, 1);
  project.replace('Tip.vue', '</Frame>', '');
  const { problems } = await watcher.next((report) => report.problems.length > 0);
  assert.deepEqual([problems[0].file, problems[0].line], ['Tip.vue', 6]);
});

test('a component without its compiler gets the line that replaces it', (t) => {
  const project = new Project(t, { 'Tip.svelte': '', 'a.js': `import Tip from './Tip.svelte';${$test('Tip.name;')}` });
  assert.match(project.report('run', 1).message, /doesn't know what your tools make of \.\/Tip\.svelte.*\$fake/);
});

guarded('a Svelte component is guarded by its markup', {
  packages: ['svelte'],
  files: {
    'rate.ts': RATE,
    'Tip.svelte': `<script lang="ts">
import { tipOf } from './rate';
const { bill }: { bill: number } = $props();
</script>
<p>Tip {tipOf(bill)}</p>
<style>p { color: red; }</style>
`,
  },
  imports: "import { render } from 'svelte/server';\nimport Tip from './Tip.svelte';\n",
  code: '',
  calls: 'render(Tip, { props: { bill: 40 } }).body;',
  shows: ['<p>Tip 6</p>'],
  passes: [['red', 'blue', 'Tip.svelte']],
  fails: [['(bill)', '(bill + 20)', 'Tip.svelte']],
});

test('with a DOM, a Svelte component is mounted, beside a case that renders it for a server', (t) => {
  const project = new Project(t, {
    'Count.svelte': '<script>let n = $state(1);</script>\n<button onclick={() => n++}>{n}</button>\n',
    'a.js': `import { flushSync, mount } from 'svelte';
import { render } from 'svelte/server';
import Count from './Count.svelte';
function $save_server() { render(Count).body; }
// @jinsta dom
function $save_browser() {
  void mount(Count, { target: document.body });
  document.querySelector('button').click();
  flushSync();
  document.body.textContent;
}`,
  });
  project.link('svelte', 'happy-dom');
  assert.deepEqual(project.report('run').results(), ['"<!--[--><button>1</button><!--]-->"', '"2"']);
  project.write({ 'a.js': '' });
  project.checkWith('Count.svelte', 'n++', 'n--', 1);
});
