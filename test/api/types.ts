import { extractTypes } from '../../scripts/reference/extract.ts';

/** Every type that can be reached from the built entry points. */
export function typeReport() {
  // Its comments and the wording of hints are no part of the promise.
  const report = extractTypes().report.split(/^```.*/m)[1]!;
  const bare = report
    .replace(/^ *\/\/.*\n/gm, '')
    .replace(/(readonly [A-Z_]+): .*;/g, '$1: string;');
  return `${bare.trim()}\n`;
}
