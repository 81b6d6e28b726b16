// Hooks shift columns, and a compiler such as tsx writes a whole file on one line. So a source map that isn't corrected
// gives a stack trace the wrong lines.

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { TraceMap } from '@jridgewell/trace-mapping';
import { ADDED_START, isPackageFile } from '../protocol/compiled.js';
import { sourcemapCodec, traceMapping } from '../source/tools.js';
import { ADDED_END } from '../values/privacy.js';

/** Spelt apart, or tools that search this file's own text would take the comment for its map. */
const MAP_KEY = 'sourceMappingURL';
const MAP_COMMENT = /\/[/*][#@] sourceMappingURL=([^\s'"`*]+)(?=\s*(\*\/|$))/gm;
const LINE_END = /\r\n|[\n\r\u2028\u2029]/;
const SUPPORT_LIBRARY = /[\\/]source-map-support\.js$/;
const SUPPORT_MAPPER = 'function mapSourcePosition(position) {';

/** By line from 0, each added piece's column in the code without hooks, and its length. */
type Shifts = Record<number, [column: number, length: number][]>;

// A test may mock any of these later.
const real = { existsSync, readFileSync, writeFileSync };

/** The map that code names, inline or in a file. Its `resolvedSources` are URLs. */
function mapOf(path: string, code: string): TraceMap | undefined {
  const address = [...code.matchAll(MAP_COMMENT)].at(-1)?.[1];
  if (address === undefined) return undefined;
  try {
    const [, isBase64, data] = /^data:[^,]*?(;base64)?,(.*)/.exec(address) ?? [];
    const url = new URL(data === undefined ? address : '', pathToFileURL(path).href).href;
    const inline = isBase64 ? Buffer.from(data ?? '', 'base64').toString() : data && decodeURIComponent(data);
    return new (traceMapping().FlattenMap)(inline ?? real.readFileSync(fileURLToPath(url), 'utf8'), url);
  } catch {
    // A map that is missing or broken is of no use to Node either.
    return undefined;
  }
}

function shiftsIn(hooked: string): Shifts {
  const shifts: Shifts = {};
  for (const [index, line] of hooked.split(LINE_END).entries()) {
    let added = 0;
    for (let start = line.indexOf(ADDED_START); start !== -1; ) {
      const end = line.indexOf(ADDED_END, start) + ADDED_END.length;
      if (end < start + ADDED_START.length) break;
      shifts[index] ??= [];
      shifts[index].push([start - added, end - start]);
      added += end - start;
      start = line.indexOf(ADDED_START, end);
    }
  }
  return shifts;
}

function shiftedMappings(map: TraceMap, shifts: Shifts): string {
  const lines = traceMapping().decodedMappings(map);
  for (const [index, segments] of lines.entries()) {
    const pieces = shifts[index] ?? [];
    let [next, added] = [0, 0];
    for (const segment of segments) {
      for (let piece = pieces[next]; piece && piece[0] <= segment[0]; piece = pieces[++next]) added += piece[1];
      segment[0] += added;
    }
  }
  return sourcemapCodec().encode(lines);
}

/** Runs inside source-map-support, as text, and so may use nothing from outside itself. */
function unshifted(
  position: { source: string; line: number; column: number },
  load: NodeJS.Require,
  shiftsFile: (path: string) => string,
): object {
  try {
    const path = position.source.startsWith('file:') ? load('url').fileURLToPath(position.source) : position.source;
    const shifts: Shifts = JSON.parse(load('fs').readFileSync(shiftsFile(path), 'utf8'));
    let { column } = position;
    for (const [at, length] of shifts[position.line - 1] ?? []) if (column > at) column = Math.max(at, column - length);
    return { ...position, column };
  } catch {
    // The file has no hooks.
    return position;
  }
}

const shiftsName = (path: string): string => `${path.replace(/[\\/:]/g, '!').slice(-200)}.shifts`;

/** `hooked`, which is `code` with hooks, with a map that fits it. `folder` is the harvest's. */
export function withCorrectedMap(path: string, code: string, hooked: string, folder: string): string {
  const shifts = shiftsIn(hooked);
  try {
    real.writeFileSync(join(folder, shiftsName(path)), JSON.stringify(shifts));
  } catch {
    // Only source-map-support's columns depend on it.
  }
  const map = mapOf(path, code);
  if (!map) return hooked;
  const { names, resolvedSources: sources, sourcesContent } = map;
  const corrected = { version: 3, names, sources, sourcesContent, mappings: shiftedMappings(map, shifts) };
  // Of several such comments, the last one counts.
  const encoded = Buffer.from(JSON.stringify(corrected)).toString('base64');
  return `${hooked}\n//# ${MAP_KEY}=data:application/json;base64,${encoded}`;
}

/**
 * source-map-support, which ts-node and Jest use too, takes maps from the disk or from the compiler, and never sees the
 * corrected one. So its own code is changed, to take the hooks out of each column. Any other code is given back as it is.
 */
export function withMendedSupport(code: string, location: unknown, folder: string): string {
  if (typeof code !== 'string' || typeof location !== 'string' || !SUPPORT_LIBRARY.test(location)) return code;
  const shiftsFile = `(path) => ${JSON.stringify(`${folder}/`)} + (${shiftsName})(path)`;
  const mend = `position = (${unshifted})(position, require, ${shiftsFile});`;
  return code.replace(SUPPORT_MAPPER, () => SUPPORT_MAPPER + mend.replace(/^\s*\/\/.*|\n/gm, ''));
}

/** webpack writes `webpack://name/./src/a.ts`, from a folder that the map doesn't give. */
function bundledSource(url: string, folder: string): string | undefined {
  const path = resolve(folder, decodeURIComponent(url.replace(/^[\w-]+:\/\/[^/]*\/|\?.*/g, '')));
  if (real.existsSync(path)) return path;
  return dirname(folder) === folder ? undefined : bundledSource(url, dirname(folder));
}

/** For build output, the paths of the files that its source map names, as far as they exist and are no package's. */
export function sourcesOf(path: string, code: string): string[] {
  const paths = (mapOf(path, code)?.resolvedSources ?? []).flatMap((url) => {
    try {
      return (url.startsWith('file:') ? fileURLToPath(url) : bundledSource(url, dirname(path))) ?? [];
    } catch {
      // Bundlers also list names that they have made up.
      return [];
    }
  });
  return [...new Set(paths)].filter((each) => !isPackageFile(each.replaceAll('\\', '/')) && real.existsSync(each));
}
