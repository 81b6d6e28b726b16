import type { ComponentScript } from '../../protocol/components.js';

export interface ComponentSource {
  /** As the isolate knows it. */
  path: string;
  text: string;
  /** Whether it is for a browser, where a compiler tells that from a server. */
  isMounted: boolean;
  /** Reads another file, such as one that holds the type of the props. */
  read(path: string): string | undefined;
  require(specifier: string): unknown;
}

/** Turns a component into a module, with what the project's own compiler exports. It throws what that compiler throws. */
export type Compile<Library> = (library: Library, source: ComponentSource) => ComponentScript | undefined;
