// Secrets are tracked by value. A text that is recognised as a secret in one place, as under the name `password`, is
// refused everywhere, even under another name or in another encoding.

import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { isSourceFile } from '../../source/paths.js';
import { decodeText } from '../../source/text.js';
import { type Saved, SavedCall } from '../../store/records.js';
import { formatsIn } from '../../store/secrets.js';
import type { Value } from '../../values/value.js';
import type { Project } from '../project.js';
import { decodings, isBinary, textOfBytes } from './encodings.js';
import { namedSecret, type Suspect, suspectsIn } from './evidence.js';
import { KnownSecrets } from './known-secrets.js';
import { type FileContent, hiddenFiles, isDotEnv, TestTexts, variablesIn } from './surroundings.js';
import { parsedJson, type Visitor, walk } from './walk.js';

/** How many encodings, one inside the other, are undone. */
const MOST_LAYERS = 2;
/** No token's format is shorter. */
const SHORTEST_FORMAT = 20;
/** A shorter text has no room for an encoded secret together with what shows it to be one. */
const SHORTEST_ENCODED = 16;
const MOST_REMEMBERED = 20_000;
const LONGEST_REMEMBERED = 100;

/** Give `learn` everything that was seen, and then ask `findIn` about what is to be saved. */
export class Secrets {
  private readonly known = new KnownSecrets((text) => this.isMadeUp(text));
  /** Texts that come again and again, such as keys, are looked at once. */
  private readonly studied = new Set<string>();
  private readonly cleared = new Set<string>();
  private tests: TestTexts | undefined;

  constructor(private readonly project: Pick<Project, 'files' | 'options'>) {
    if (project.options.allowSecrets) return;
    for (const [name, value = ''] of Object.entries(process.env)) this.learnVariable(name, value);
    for (const content of hiddenFiles(project.files)) this.learnFile(content);
  }

  /** `name` is that of the parameter or variable that held the value. */
  learn(value: Value, name = ''): void {
    if (!this.project.options.allowSecrets) walk(value, name, this.learner);
  }

  /** The kind of a secret that the value holds. */
  findIn(value: Value, name = ''): string | undefined {
    return this.project.options.allowSecrets ? undefined : walk(value, name, this.finder);
  }

  /** Whether the `this`, the arguments or the result of any call among these records holds a secret. */
  areInCalls(records: Saved[]): boolean {
    const valuesIn = (saved: Saved): Value =>
      saved instanceof SavedCall
        ? [saved.record.this ?? null, saved.record.args, saved.record.result as unknown as Value]
        : null;
    return !!this.findIn(records.map(valuesIn));
  }

  private readonly learner: Visitor = {
    text: (text, name) => {
      const named = this.named(name, text);
      if (named) this.add(named);
      if (this.studied.has(text)) return undefined;
      remember(this.studied, text);
      this.study(text, MOST_LAYERS);
      return undefined;
    },
  };

  private readonly finder: Visitor = {
    text: (text, name) => {
      const named = this.named(name, text);
      if (named || this.cleared.has(text)) return named?.kind;
      const kind = this.search(text, MOST_LAYERS);
      if (!kind) remember(this.cleared, text);
      return kind;
    },
    object: (object) => this.known.asData(object),
  };

  private isMadeUp(secret: string): boolean {
    this.tests ??= new TestTexts(this.project.files);
    return this.tests.has(secret);
  }

  private named(name: string, text: string): Suspect | undefined {
    const suspect = namedSecret(name, text);
    return suspect && !this.isMadeUp(suspect.secret) && !this.isMadeUp(text) ? suspect : undefined;
  }

  /** A token of a known format is a secret even in a test. */
  private evidentIn(text: string, isJson: boolean): Suspect[] {
    const suspects = isJson ? [] : suspectsIn(text).filter(({ secret }) => !this.isMadeUp(secret));
    const others = suspects.length > 0 && this.isMadeUp(text) ? [] : suspects;
    return text.length < SHORTEST_FORMAT ? others : [...formatsIn(text), ...others];
  }

  private study(text: string, layers: number): void {
    const data = parsedJson(text);
    if (data) walk(data, '', this.learner);
    for (const suspect of this.evidentIn(text, !!data)) this.add(suspect);
    if (data || layers === 0 || text.length < SHORTEST_ENCODED) return;
    for (const inner of decodings(text)) if (!isBinary(inner)) this.study(inner, layers - 1);
  }

  private search(text: string, layers: number): string | undefined {
    const data = parsedJson(text);
    const kind = this.evidentIn(text, !!data)[0]?.kind ?? this.known.inText(text);
    if (kind || data) return kind ?? walk(data as Value, '', this.finder);
    if (layers === 0 || (this.known.isEmpty && text.length < SHORTEST_ENCODED)) return undefined;
    for (const inner of decodings(text)) {
      const found = isBinary(inner) ? this.known.inText(inner) : this.search(inner, layers - 1);
      if (found) return found;
    }
    return undefined;
  }

  private add(suspect: Suspect): void {
    if (this.cleared.size > 0) this.cleared.clear();
    this.known.add(suspect);
  }

  learnVariable(name: string, value: string): void {
    const isSwitchOrPath = /^\d{1,3}$/.test(value) || (isAbsolute(value) && existsSync(value));
    if (!isSwitchOrPath) this.learn(value, name);
  }

  private learnFile({ file, bytes }: FileContent): void {
    const kind = `the git-ignored file ${file}`;
    const [whole, text] = [textOfBytes(bytes).trim(), decodeText(bytes)];
    const data = parsedJson(text);
    const addValue = (value: string): undefined => this.known.addHiddenValue(value, kind);
    this.known.addHiddenFile(whole, data, kind);
    if (isBinary(text)) return;
    if (isDotEnv(file)) for (const [name, value] of variablesIn(text)) this.learnVariable(name, value);
    else this.learn(text);
    // `walk` visits an object's keys too, without a name. Only the values are taken.
    if (data) walk(data, 'data', { text: (value, name) => (name ? addValue(value) : undefined) });
    else if (!/\s/.test(whole) && !isDotEnv(file)) addValue(whole);
    else if (!isSourceFile(file)) for (const [, value] of variablesIn(text)) addValue(value);
  }
}

function remember(texts: Set<string>, text: string): void {
  if (texts.size >= MOST_REMEMBERED) texts.clear();
  if (text.length <= LONGEST_REMEMBERED) texts.add(text);
}
