// The line that a user can paste into a probe to get past a problem.

import { posix } from 'node:path';
import type { Fault, Use } from '../../protocol/guest.js';
import { specifierFor } from '../../protocol/specifiers.js';

const ANSWER = 'async () => null';

function fetching({ name, from }: NonNullable<Use['variable']>): string {
  if (!from) return '';
  const { specifier, exported, awaits } = from;
  const module = awaits ? `await import('${specifier}')` : `require('${specifier}')`;
  if (exported === '*' && !awaits) return `const ${name} = ${module}; `;
  return `const { ${exported === name ? name : `default: ${name}`} } = ${module}; `;
}

function fakeOfUse({ variable, path, isCall }: Use): string | undefined {
  if (!variable || (path.length === 0 && !isCall)) return undefined;
  const holder = [variable.name, ...path.slice(0, -1)].join('.');
  const answer = /Sync$/.test(path.at(-1) ?? variable.name) ? "() => ''" : ANSWER;
  const rest = path.length === 0 ? answer : `'${path.at(-1)}', ${isCall ? answer : 'null'}`;
  return `${fetching(variable)}$fake(${holder}, ${rest});`;
}

function fakeOfBuiltin(cause: Fault): string | undefined {
  const [, module, name] = (cause.kind === 'blocked' && /^(\w+)\.(\w+)$/.exec(cause.api)) || [];
  if (!module || module === 'server') return undefined;
  return `$fake.module('node:${module}', (original) => ({ ...original(), ${name}: () => '{}' }));`;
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

export function lineToPaste(fault: Fault): string | undefined {
  if (fault.kind === 'skipped') return (fault.use && fakeOfUse(fault.use)) ?? fakeOfModule(fault);
  if (fault.kind !== 'blocked') return undefined;
  return fault.api === 'fetch' ? '$fake(fetch, async () => Response.json({}));' : fault.use && fakeOfUse(fault.use);
}
