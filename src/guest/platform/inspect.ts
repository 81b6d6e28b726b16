import * as library from 'node-inspect-extracted';

/** The library takes these for the language's own objects, which `%s` inspects. Node prints their text. */
const hasText = (value: unknown): boolean => /^(Buffer|URL|URLSearchParams)$/.test(Object(value).constructor?.name);

function withTexts([template, ...values]: unknown[]): unknown[] {
  const specifiers = (typeof template === 'string' && template.replaceAll('%%', '').match(/%[sdifjoOc]/g)) || [];
  return [template, ...values.map((value, i) => (specifiers[i] === '%s' && hasText(value) ? String(value) : value))];
}

const formatWithOptions = (options: object, ...args: unknown[]): string =>
  args.length > 0 ? library.formatWithOptions(options, ...withTexts(args)) : '';

export default {
  format: (...args: unknown[]): string => formatWithOptions({}, ...args),
  formatWithOptions,
  inspect: library.inspect,
  stripVTControlCharacters: library.stripVTControlCharacters,
};
