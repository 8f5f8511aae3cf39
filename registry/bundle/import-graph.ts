import type { ImportStyle, Resolution } from './imports.ts';
import type { Module } from './package.ts';

export interface Import {
  from: Module;
  specifier: string;
  style: ImportStyle;
  /** An `import` statement, which runs before its file does. */
  isStatement: boolean;
  found: Resolution;
}

/** What one run of esbuild met, whether or not it succeeded. */
export class ImportGraph {
  imports: Import[] = [];
  /** The files that could not be bundled, each with the reason. */
  faults: { module: Module; reason: string }[] = [];

  clear(): void {
    this.imports = [];
    this.faults = [];
  }

  /** The imports that lead to each file, by `idOf`, in an order that no timing changes. */
  byTarget(): Map<string, Import[]> {
    const targets = new Map<string, Import[]>();
    for (const one of this.imports.toSorted((a, b) => (idOf(a.from) < idOf(b.from) ? -1 : 1))) {
      if (one.found.kind !== 'file') continue;
      const known = targets.get(idOf(one.found));
      if (known) known.push(one);
      else targets.set(idOf(one.found), [one]);
    }
    return targets;
  }
}

export function idOf({ pkg, file }: Module): string {
  return `${pkg.key}/${file}`;
}
