import type { How, Resolution } from '../../protocol/compiled.js';
import { componentKindOf } from '../../protocol/components.js';
import { isSourceFile } from '../paths.js';

const STYLESHEET = /\.(css|s[ac]ss|less|styl|pcss)$/i;
const ASSET = /\.(svg|png|jpe?g|gif|webp|avif|ico|bmp|woff2?|ttf|otf|eot|mp[34]|webm|wav|ogg|pdf)$/i;
/** Each of these has a bundler turn the file into something else. */
const TRANSFORMING_QUERY = /[?&](worker|sharedworker|inline|init|react|component)(&|$)/;

/** Styles and assets are inert, so it doesn't matter whether they are there. */
export function inertKind(file: string): Resolution | undefined {
  if (STYLESHEET.test(file)) return { kind: 'stylesheet', file };
  return ASSET.test(file) ? { kind: 'asset', file } : undefined;
}

/** What importing `file` gives, by its extension and by the query after it. */
export function kindOfImport(file: string, query: string, how: How): Resolution {
  if (/[?&]raw(&|$)/.test(query)) return { kind: 'text', file };
  if (/[?&]url(&|$)/.test(query)) return { kind: 'asset', file };
  if (TRANSFORMING_QUERY.test(query)) return { kind: 'unknown', file };
  if (file.endsWith('.json')) return { kind: 'json', file };
  if (file.endsWith('.node')) return { kind: 'addon', file };
  if (componentKindOf(file)) return { kind: 'component', file };
  // `require` runs a file of any other extension as JavaScript.
  const isCode = isSourceFile(file) || !/\.[^/.]*$/.test(file) || how === 'require';
  return inertKind(file) ?? (isCode ? { kind: 'code', file, ...(query && { query }) } : { kind: 'unknown', file });
}
