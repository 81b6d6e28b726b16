import type { ComponentScript } from '../../protocol/components.js';
import type { Compile } from './compiler.js';

interface Block {
  content: string;
  lang?: string;
  src?: string;
  ast?: unknown;
}

interface Descriptor {
  template: Block | null;
  script: Block | null;
  scriptSetup: Block | null;
  styles: { module?: string | boolean }[];
}

/** The part of `vue/compiler-sfc` that is used here. */
export interface VueCompiler {
  version?: string;
  parse(text: string, options: object): { descriptor: Descriptor; errors: unknown[] };
  compileScript(descriptor: Descriptor, options: object): { content: string; bindings?: object };
  compileTemplate(options: object): { code: string; errors: unknown[] };
  /** From version 3.3 on. */
  registerTS?(load: () => object): void;
  rewriteDefault(code: string, name: string, plugins: string[]): string;
}

const NAME = '__component';
const PARSER_PLUGINS = { js: [], jsx: ['jsx'], ts: ['typescript'], tsx: ['typescript', 'jsx'] };
/** Styles are not compiled, so a CSS module gives each class under its own name: `$style.title` is `'title'`. */
const CLASS_NAMES =
  "new Proxy({}, { get: (_, key) => (typeof key === 'string' && !key.startsWith('__v') ? key : undefined) })";

function withoutErrors<T extends { errors: unknown[] }>(result: T): T {
  if (result.errors.length > 0) throw result.errors[0];
  return result;
}

export const compileVue: Compile<VueCompiler> = (vue, { path: filename, text, read, require }) => {
  if (!vue.version?.startsWith('3.')) return undefined;
  const { descriptor } = withoutErrors(vue.parse(text, { filename, sourceMap: false }));
  const { template, script, scriptSetup, styles } = descriptor;
  const lang = ((scriptSetup ?? script)?.lang ?? 'js') as ComponentScript['lang'];
  const needsOtherTools = template?.src || script?.src || (template?.lang ?? 'html') !== 'html';
  if (needsOtherTools || !Object.hasOwn(PARSER_PLUGINS, lang)) return undefined;

  // Vue asks for TypeScript for any imported type, but uses it only to resolve an alias or a package. The proxy puts
  // off loading it until then.
  vue.registerTS?.(() => new Proxy({}, { get: (_, key) => Reflect.get(require('typescript') as object, key) }));
  // The id goes into the names of the CSS variables that `v-bind` makes.
  const id = 'v';
  const fs = { fileExists: (path: string) => read(path) !== undefined, readFile: read };
  const compiled = script || scriptSetup ? vue.compileScript(descriptor, { id, fs, sourceMap: false }) : undefined;
  const plugins = PARSER_PLUGINS[lang];
  const parts = [
    vue.rewriteDefault(compiled?.content ?? '', NAME, plugins),
    `${NAME}.__file = ${JSON.stringify(filename)}`,
  ];
  if (template) {
    const compilerOptions = { bindingMetadata: compiled?.bindings, expressionPlugins: plugins };
    const options = { id, filename, source: template.content, ast: template.ast, compilerOptions };
    const { code } = withoutErrors(vue.compileTemplate(options));
    parts.push(code.replace(/^export function render\(/m, `${NAME}.render = function (`));
  }
  const modules = styles.flatMap(({ module }) => (module === true ? '$style' : module || []));
  const classes = modules.map((name) => `${JSON.stringify(name)}: ${CLASS_NAMES}`);
  if (classes.length > 0) parts.push(`${NAME}.__cssModules = { ${classes.join(', ')} }`);
  return { code: [...parts, `export default ${NAME}`].join('\n;'), lang };
};
