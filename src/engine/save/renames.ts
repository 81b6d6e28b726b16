import { groupBy } from '../../collections.js';
import { keyWithResult } from '../../values/call.js';
import type { JudgedProbe } from '../judge/judge-probe.js';
import type { Verdict } from '../judge/verdict.js';

interface Seen {
  identifiers: string[];
  /** By each `$test`'s identifier, the regressed results that the user was shown. */
  shown: Map<string, Set<string>>;
}

/** The watcher's memory of the probes it last showed, to know a `$test` renamed to `$save` from a forgotten `$save`. */
export class Renames {
  private readonly files = new Map<string, Seen>();

  /** The saved calls that a just-renamed probe may overwrite: those whose new result the user has seen. */
  overwritable(probes: JudgedProbe[]): Verdict[] {
    return probes.flatMap(({ probe, contradicts }) => {
      const before = this.files.get(probe.file);
      if (!before || probe.mode !== 'save' || before.identifiers.includes(probe.identifier)) return [];
      const remains = (identifier: string): boolean =>
        probes.some((each) => each.probe.file === probe.file && each.probe.identifier === identifier);
      const shown = [...before.shown].filter(([identifier]) => !remains(identifier)).map(([, results]) => results);
      return [...contradicts]
        .filter(([call]) => shown.some((results) => results.has(keyWithResult(call))))
        .map(([, verdict]) => verdict);
    });
  }

  /** Call once a run is on screen. `files` are those that it searched for probes. */
  remember(files: string[], probes: JudgedProbe[]): void {
    for (const file of files) this.files.delete(file);
    for (const [file, group] of groupBy(probes, ({ probe }) => probe.file)) {
      const tests = group.filter(({ probe }) => probe.mode === 'test');
      const shown = new Map(
        tests.map(({ probe, contradicts }) => [probe.identifier, new Set([...contradicts.keys()].map(keyWithResult))]),
      );
      this.files.set(file, { identifiers: group.map(({ probe }) => probe.identifier), shown });
    }
  }
}
