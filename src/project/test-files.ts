// Tells tests, their helpers, benchmarks and tools' settings from source, by their usual names.

/** Names that mean a test wherever they stand. */
const ALWAYS =
  /(^|\/)(__(tests?|specs?|mocks?|fixtures?|snapshots?|helpers?|utils?|bench\w*|test\w+)__|cypress|e2e)\/|(^|\/)test[-_]?(utils?|helpers?|support|setup)[/.]|\.(tests?|spec|e2e|e2e-spec|cy|bench|stories|test-d)\.\w+$|(^|\/)(setup-?tests?|(jest|vitest|mocha|ava)\.setup)\.\w+$|^[^/]+\.config\.\w+$/i;
/** Folders that hold tests, and now and then source: `src/test/` may be a product's own feature. */
const TEST_FOLDER = /(^|\/)(tests?|specs?|fixtures?|__\w+__)\/|^bench(marks?)?\//i;
/** Names that real source has too: a league's fixtures, a format's spec, a test runner, an A/B test. */
const AMBIGUOUS =
  /(^|\/)((specs?|e2e|fixtures?)\.[^/]*|test-[^/]*)$|[_-](tests?|spec)\.\w+$|\.setup\.\w+$|^bench(marks?)?\./i;
const BARE_TEST = /(^|\/)tests?\.[^/]*$/i;

const IN_SOURCE_FOLDER = /(^|\/)(src|lib|source|app)\//;
const IN_TOP_TEST_FOLDER = /^((packages|apps)\/[^/]+\/)?(tests?|specs?|bench(marks?)?)\//i;

/** Whether a project's file is a test, a test's helper, a benchmark or a tool's settings. */
export function isTestFile(file: string): boolean {
  if (ALWAYS.test(file) || TEST_FOLDER.test(file) || BARE_TEST.test(file)) return true;
  return AMBIGUOUS.test(file) && !IN_SOURCE_FOLDER.test(file);
}

/** Whether it is taken for one only by a name that real source has too, so that the user should be told. */
export function isDoubtfulTest(file: string): boolean {
  const isPlainlyTest = ALWAYS.test(file) || IN_TOP_TEST_FOLDER.test(file) || /^tests?\.\w+$/i.test(file);
  return isTestFile(file) && !isPlainlyTest;
}
