import { byCodeUnit } from '../collections.js';
import { counted } from '../words.js';

const MOST_NAMED = 5;

/** The saved calls that failed when they last ran, which may have been several changes ago. */
export class Failing {
  /** By the file that a call is replayed with: the file of each one's function. */
  private readonly files = new Map<string, string[]>();

  /** Before a run's failures are added. Without `homes`, the run covered everything. */
  forget(homes: Iterable<string> | undefined): void {
    for (const home of homes ?? [...this.files.keys()]) this.files.delete(home);
  }

  add(home: string, file: string): void {
    const files = this.files.get(home) ?? [];
    files.push(file);
    this.files.set(home, files);
  }

  summary(): string | undefined {
    const all = [...this.files.values()].flat();
    if (all.length === 0) return undefined;
    const files = [...new Set(all)].sort(byCodeUnit);
    const more = files.length > MOST_NAMED ? ` and ${counted(files.length - MOST_NAMED, 'more file')}` : '';
    const verb = all.length === 1 ? 'fails' : 'fail';
    return `${counted(all.length, 'saved call')} ${verb}, in ${files.slice(0, MOST_NAMED).join(', ')}${more}`;
  }
}
