// Single-file components, which the project's own compiler turns into modules inside the isolate.

const COMPILERS = { vue: 'vue/compiler-sfc', svelte: 'svelte/compiler' };

export type ComponentKind = keyof typeof COMPILERS;

export interface ComponentScript {
  code: string;
  lang: 'js' | 'jsx' | 'ts' | 'tsx';
}

export interface CompiledComponent extends ComponentScript {
  /** The files that it was made from, each with its text, or `null` if it wasn't there. */
  from: Record<string, string | null>;
}

export function componentKindOf(file: string): ComponentKind | undefined {
  return (Object.keys(COMPILERS) as ComponentKind[]).find((kind) => file.endsWith(`.${kind}`));
}

/** The specifier of a component's compiler. */
export function compilerOf(file: string): string {
  return COMPILERS[componentKindOf(file) as ComponentKind];
}
