// The line that a user can paste into a probe to get past a problem.

import { posix } from 'node:path';
import type { Fault, Use } from '../../protocol/guest.js';
import { specifierFor } from '../../protocol/specifiers.js';

const ANSWER = 'async () => null';
const callingBack = (values: string): string => `(...args) => args.at(-1)(null, ${values})`;

/** These give a stream or an emitter, which a fake of one line can't imitate. */
const GIVES_STREAM = /^(https?2?\.|fs\.(create|watch|promises\.(open|watch))|child_process\.(spawn|fork)$)/;

/** A replacement in the form of each of Node's blocked functions. The first that fits counts. */
const BUILTIN_ANSWERS: [api: RegExp, answer: string][] = [
  [/^child_process\.spawnSync$/, "() => ({ status: 0, stdout: '', stderr: '' })"],
  [/^child_process\.exec(File)?$/, callingBack("'', ''")],
  [/^fs\.readdirSync$/, '() => []'],
  [/^fs\.readdir$/, callingBack('[]')],
  [/^fs\.promises\.readdir$/, 'async () => []'],
  [/^fs\.existsSync$/, '() => true'],
  [/^fs\.readFile$/, callingBack("'{}'")],
  [/^fs\.promises\.readFile$/, "async () => '{}'"],
  [/^fs\.readFileSync$/, "() => '{}'"],
  [/^(fs|child_process)\.\w+Sync$|^os\.\w+$/, "() => ''"],
  [/^fs\.promises\.\w+$/, ANSWER],
  [/^fs\.\w+$/, callingBack('null')],
];

function builtinAnswer(api: string): string | undefined {
  return GIVES_STREAM.test(api) ? undefined : BUILTIN_ANSWERS.find(([fits]) => fits.test(api))?.[1];
}

function fetching({ name, from }: NonNullable<Use['variable']>): string {
  if (!from) return '';
  const { specifier, exported, awaits } = from;
  const module = awaits ? `await import('${specifier}')` : `require('${specifier}')`;
  if (exported === '*' && !awaits) return `const ${name} = ${module}; `;
  return `const { ${exported === name ? name : `default: ${name}`} } = ${module}; `;
}

function usualAnswer({ variable, path, callsBack }: Use): string {
  if (callsBack) return callingBack('null');
  return /Sync$/.test(path.at(-1) ?? variable?.name ?? '') ? "() => ''" : ANSWER;
}

function fakeOfUse(use: Use, answer = usualAnswer(use)): string | undefined {
  const { variable, path, isCall } = use;
  if (!variable || (path.length === 0 && !isCall)) return undefined;
  const holder = [variable.name, ...path.slice(0, -1)].join('.');
  const rest = path.length === 0 ? answer : `'${path.at(-1)}', ${isCall ? answer : 'null'}`;
  return `${fetching(variable)}$fake(${holder}, ${rest});`;
}

function fakeOfBuiltin(cause: Fault): string | undefined {
  const [, module, name] = (cause.kind === 'blocked' && /^(\w+)\.(\w+)$/.exec(cause.api)) || [];
  if (!module || module === 'server') return undefined;
  const answer = name?.endsWith('Sync') ? undefined : builtinAnswer(`${module}.${name}`);
  return `$fake.module('node:${module}', (original) => ({ ...original(), ${name}: ${answer ?? "() => '{}'"} }));`;
}

function fakeOfModule({
  file,
  specifier,
  declares,
  cause,
  use,
}: Extract<Fault, { kind: 'skipped' }>): string | undefined {
  if (!use) return cause.kind === 'blocked' && cause.api.startsWith('fs.') ? fakeOfBuiltin(cause) : undefined;
  const fake = (module: string, exports: string): string => `$fake.module('${module}', () => ({ ${exports} }));`;
  const exports = `${declares && declares !== '*' ? declares : 'default'}: ${/^[A-Z][a-z]/.test(declares ?? '') ? 'class {}' : '{}'}`;
  if (specifier?.startsWith('.')) return fake(specifierFor(posix.join(file, '..', specifier), use.home), exports);
  if (specifier) return fake(specifier, exports);
  if (file !== use.home) return fake(specifierFor(file, use.home), exports);
  return fakeOfBuiltin(cause);
}

function fakeOfBlocked({ api, use }: Extract<Fault, { kind: 'blocked' }>): string | undefined {
  const [module, ...members] = api.split('.');
  const isCalledItself = (use?.path.at(-1) ?? use?.variable?.name) === members.at(-1);
  if (isCalledItself && GIVES_STREAM.test(api)) return undefined;
  const answer = builtinAnswer(api);
  const byOwnName = use && fakeOfUse(use, isCalledItself ? answer : undefined);
  // `process.getBuiltinModule` works in both CommonJS and ES modules, and needs no `await`.
  return byOwnName ?? (answer && `$fake(process.getBuiltinModule('${module}').${members.join('.')}, ${answer});`);
}

export function lineToPaste(fault: Fault): string | undefined {
  if (fault.kind === 'skipped') return (fault.use && fakeOfUse(fault.use)) ?? fakeOfModule(fault);
  if (fault.kind !== 'blocked') return undefined;
  return fault.api === 'fetch' ? '$fake(fetch, async () => Response.json({}));' : fakeOfBlocked(fault);
}
