import type { Compile } from './compiler.js';

/** The part of `svelte/compiler` that is used here. */
export interface SvelteCompiler {
  VERSION: string;
  compile(text: string, options: object): { js: { code: string } };
}

/**
 * Styles have no effect in the sandbox, and are cut out. Otherwise Svelte would add a hashed class to the markup, which
 * changes with any edit of them.
 */
const STYLE_BLOCK = /^<style\b[^>]*>[\s\S]*?<\/style>/gm;

export const compileSvelte: Compile<SvelteCompiler> = (svelte, { path: filename, text, isMounted }) => {
  const [forBrowser, forServer] = Number.parseInt(svelte.VERSION, 10) >= 5 ? ['client', 'server'] : ['dom', 'ssr'];
  const generate = isMounted ? forBrowser : forServer;
  const unstyled = text.replace(STYLE_BLOCK, (block) => block.replace(/[^\n]+/g, ''));
  return { code: svelte.compile(unstyled, { filename, generate }).js.code, lang: 'js' };
};
