// Reads a project's files for all that a search can know of them before it runs any.

import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { getOrCreate } from '../../collections.js';
import { isPackageFile } from '../../protocol/compiled.js';
import type { Brief, Example, Tokens } from '../../protocol/search.js';
import { type FileShapes, type Part, packShapes } from '../../protocol/shapes.js';
import { isOutside, isTypeScript } from '../paths.js';
import type { Sources } from '../sources.js';
import { languagesOf, parse } from '../syntax/parse.js';
import { lineFinder, readText } from '../text.js';
import { declaredShapes, manifestOf } from './checker.js';
import { blocksOfComments, blocksOfReadme, examplesIn } from './examples.js';
import { guessedSignature } from './guessed.js';
import { joinTokens, tokensOfFile } from './tokens.js';
import { Uses } from './uses.js';

/** A file's search goes by the literals and functions of this many of the files that it imports, the nearest first. */
const MOST_NEAR_FILES = 12;
const MOST_FOCUSED_FILES = 40;
/** Calls are linked to functions by name. Where more functions than this share the name, the call is not linked. */
const MOST_NAMESAKES = 3;

interface Reading {
  source: string;
  uses: Uses;
  tokens: Tokens;
  imports: string[];
  used?: FileShapes['used'];
}

/** Which of a file's exports matter, and the files that hold their code. An index of hundreds of files needs no more read. */
export interface Focus {
  exports: string[];
  files: string[];
}

/** Enough to list a file's exports by. */
export function bareBrief(file: string): Brief {
  return { file, shapes: packShapes({ declared: [], used: [] }), tokens: joinTokens([]), examples: [] };
}

export class Study {
  private readonly readings = new Map<string, Reading>();
  private readonly readmes = new Map<string, Example[]>();
  private readonly main: string | undefined;
  private readonly declared: Map<string, Part[]>;

  constructor(
    private readonly sources: Sources,
    files: string[],
    private readonly focuses?: Map<string, Focus>,
  ) {
    const main = files.some((file) => !isTypeScript(file))
      ? this.resolve('package.json', `./${manifestOf(sources.root).main ?? 'index.js'}`)
      : undefined;
    for (const file of main ? [...files, main] : files) this.loadedBy(file);
    this.main = main && this.readings.has(main) ? main : undefined;
    for (const file of this.readings.keys()) this.link(file);
    const words = new Set([...this.readings.values()].flatMap(({ source }) => source.match(/[\w$]+/g) ?? []));
    this.declared = declaredShapes(
      sources.root,
      files,
      (name) => words.has(name),
      (file) => focuses?.get(file)?.exports,
    );
  }

  /** The file and all that it imports, the nearest first. With a focus, only the nearest are followed. */
  loadedBy(file: string): Set<string> {
    const [near, most] = [
      new Set([...(this.focuses?.get(file)?.files ?? []), file]),
      this.focuses ? MOST_FOCUSED_FILES : Infinity,
    ];
    let count = 0;
    for (const each of near) {
      if (count++ === most) break;
      for (const next of (this.readings.get(each) ?? this.read(each))?.imports ?? []) near.add(next);
    }
    return near;
  }

  briefFor(file: string): Brief {
    const main = isTypeScript(file) || this.main === file ? undefined : this.main;
    const near = this.loadedBy(file);
    const usesPromises = [...near].some((each) => this.readings.get(each)?.tokens.usesPromises ?? true);
    const files = [...near].filter((each) => this.readings.has(each)).slice(0, MOST_NEAR_FILES);
    const described = main ? new Set([...files, main]) : files;
    const readings = files.map((each) => this.readings.get(each) as Reading);
    const comments = [...new Set([...(this.focuses?.get(file)?.files ?? []), file])].flatMap((each) =>
      examplesIn(blocksOfComments(this.readings.get(each)?.source ?? ''), ''),
    );
    return {
      file,
      shapes: packShapes({
        declared: this.declared.get(file) ?? [],
        used: [...described].flatMap((each) => this.usedIn(each)),
      }),
      tokens: { ...joinTokens(readings.map(({ tokens }) => tokens)), usesPromises },
      examples: [...comments, ...this.readmeExamples(dirname(file))],
      main,
    };
  }

  private resolve(from: string, specifier: string): string | undefined {
    const file = this.sources.resolver.codeFile(from, specifier);
    return file && !isPackageFile(file) && !isOutside(file) ? file : undefined;
  }

  /** A file that doesn't compile has no reading, and its search says why. */
  private read(file: string): Reading | undefined {
    const info = this.sources.info(file);
    if (!info) return undefined;
    const source = readText(join(this.sources.root, file)) ?? '';
    const { program } = parse(source, languagesOf(file));
    const imports = info.requests.flatMap((specifier) => this.resolve(file, specifier) ?? []);
    const reading = { source, uses: new Uses(program), tokens: tokensOfFile(program), imports };
    this.readings.set(file, reading);
    return reading;
  }

  /** Lets the arguments of each call flow into the function of that name. */
  private link(file: string): void {
    const { uses, imports } = this.readings.get(file) as Reading;
    const named = (home: string | undefined, name: string): Uses['functions'] => {
      const { source = '', uses: there } = this.readings.get(home ?? '') ?? {};
      const alias = name === 'default' && /(?:module\.exports =|export default)(?: function)? (\w+)/.exec(source)?.[1];
      return there?.functions.filter((each) => each.name === name || each.name === alias) ?? [];
    };
    for (const { name, specifier, args, result } of uses.calls) {
      const near = named(specifier ? this.resolve(file, specifier) : file, name);
      const callees = near.length > 0 || specifier ? near : imports.flatMap((each) => named(each, name));
      for (const callee of callees.length <= MOST_NAMESAKES ? callees : []) {
        for (const [i, param] of callee.params.entries()) args[i]?.flowsTo.add(param);
        if (callee.node.body && callee.node.end - callee.node.start < 400) callee.result.flowsTo.add(result);
      }
    }
  }

  private usedIn(file: string): FileShapes['used'] {
    const reading = this.readings.get(file) as Reading;
    const lineOf = lineFinder(reading.source);
    reading.used ??= reading.uses.functions
      .filter(({ node }) => node.body)
      .map((each) => ({ file, line: lineOf(each.node.start), name: each.name, signature: guessedSignature(each) }));
    return reading.used;
  }

  /** Those of the nearest README. */
  private readmeExamples(folder: string): Example[] {
    return getOrCreate(this.readmes, folder, () => {
      const path = join(this.sources.root, folder);
      const readme = readdirSync(path)
        .sort()
        .find((name) => /^readme\.(md|markdown)$/i.test(name));
      if (!readme) return folder === '.' ? [] : this.readmeExamples(dirname(folder));
      const name = /"name"\s*:\s*"([^"]+)"/.exec(readText(join(path, 'package.json')) ?? '')?.[1];
      return examplesIn(blocksOfReadme(readText(join(path, readme)) ?? ''), name ?? basename(folder));
    });
  }
}
