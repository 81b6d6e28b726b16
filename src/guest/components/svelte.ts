import type { Compile } from './compiler.js';

/** The part of `svelte/compiler` that is used here. */
export interface SvelteCompiler {
  VERSION: string;
  compile(text: string, options: object): { js: { code: string } };
}

/** Styles are inert. Left in, they would add a class to the markup that changes with any edit of them. */
const STYLE_BLOCK = /^<style\b[^>]*>[\s\S]*?<\/style>/gm;

export const compileSvelte: Compile<SvelteCompiler> = (svelte, { path: filename, text, isMounted }) => {
  const [forBrowser, forServer] = Number.parseInt(svelte.VERSION, 10) >= 5 ? ['client', 'server'] : ['dom', 'ssr'];
  const generate = isMounted ? forBrowser : forServer;
  const unstyled = text.replace(STYLE_BLOCK, (block) => block.replace(/[^\n]+/g, ''));
  return { code: svelte.compile(unstyled, { filename, generate }).js.code, lang: 'js' };
};
