import { lazy } from '../installation.js';

export const oxcParser = lazy<typeof import('oxc-parser')>('oxc-parser');
export const oxcTransform = lazy<typeof import('oxc-transform')>('oxc-transform');
export const oxcResolver = lazy<typeof import('oxc-resolver')>('oxc-resolver');
export const magicString = lazy<typeof import('magic-string')>('magic-string');
export const sourcemapCodec = lazy<typeof import('@jridgewell/sourcemap-codec')>('@jridgewell/sourcemap-codec');
export const traceMapping = lazy<typeof import('@jridgewell/trace-mapping')>('@jridgewell/trace-mapping');
export const esbuild = lazy<typeof import('esbuild')>('esbuild');
export const jsonc = lazy<typeof import('jsonc-parser')>('jsonc-parser');
