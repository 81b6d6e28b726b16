// A call is replayed through the file and the name by which its caller got it, so that a wrong line in an index file fails.

import { isPackageFile } from '../../protocol/compiled.js';
import type { Observed } from '../../protocol/guest.js';
import type { FileProbe } from '../../protocol/probes.js';
import { nameImportedBy, originOf } from '../../source/analyse/probe-imports.js';
import type { Call } from '../../values/call.js';
import { formatOf } from '../../values/format.js';
import { pathOf } from '../../values/function-path.js';
import type { Project } from '../project.js';

/** One way in which the probe's text calls something that it has imported from a file of the project. */
interface Way {
  file: string;
  path: string[];
  /** What the probe calls it. */
  local: string;
}

const CALLED_NAMES = /(?<![\p{ID_Continue}$.])([\p{ID_Continue}$]+)((?:\.[\p{ID_Continue}$]+)*)\s*[(<`]/gu;

export class ProbeEntries {
  private readonly imported = new Set<string>();
  private readonly ways: Way[] = [];

  constructor(
    { sources }: Project,
    private readonly probe: FileProbe,
  ) {
    const { imports, code } = probe.source;
    const called =
      imports.length > 0 ? [...new Map([...code.matchAll(CALLED_NAMES)].map((each) => [each[0], each])).values()] : [];
    for (const statement of imports) {
      const [origin, name] = [originOf(statement), nameImportedBy(statement)];
      const found =
        origin && sources.resolver.resolve(probe.file, origin.specifier, origin.isRequired ? 'require' : 'import');
      if (!origin || found?.kind !== 'code' || isPackageFile(found.file)) continue;
      this.imported.add(found.file);
      for (const [, root, members = ''] of called) {
        if (root !== name) continue;
        const keys = members.split('.').slice(1);
        const path = [...origin.path, ...keys];
        this.ways.push({
          file: found.file,
          path: path.length > 0 ? path : ['default'],
          local: keys.at(-1) ?? `${name}`,
        });
      }
    }
  }

  /**
   * The entry to try a call through. It is absent where the call needs none, and `unknown` where the probe got the
   * function through another file in a way that its text doesn't show. Only its case can replay that.
   */
  of(call: Observed): Call['entry'] | 'unknown' {
    const isImported = call.kind === 'direct' && call.file !== this.probe.file && this.imported.size > 0;
    if (!isImported || !formatOf(call).followsEntries) return undefined;
    const names = [pathOf(call.fn).name, call.exported];
    const fitting = this.ways.filter(({ path, local }) => names.includes(local) || names.includes(path.at(-1)));
    const [way] = fitting;
    if (way && fitting.every(({ file }) => file !== call.file)) return { file: way.file, path: way.path };
    return this.imported.has(call.file) ? undefined : 'unknown';
  }
}
