/** The map from a bundle back to its files. It holds no source text and no path of this machine. */
import { unescape } from 'node:querystring';
import { printable } from '../formats/text.ts';

/** A host decodes a map in the application's thread, so it stays small. */
const MAX_MAP_LENGTH = 2 ** 20;

/** One mapping, at a column that no line reaches, so that the file adds nothing to the map. */
const BLANK = btoa(JSON.stringify({ version: 3, sources: ['blank:'], mappings: 'ggggggBAAA' }));

/**
 * esbuild would read whatever path a `sourceMappingURL` comment names. The escape makes that an
 * ordinary comment, and leaves the meaning of the same text in a string as it was.
 */
export function withoutMapComments(source: string): string {
  return source.replace(/(\/[/*][#@]) (?=sourceMappingURL=)/g, '$1\\x20');
}

export function leftUnmapped(source: string): string {
  return `${source}\n//# sourceMappingURL=data:application/json;base64,${BLANK}`;
}

/** esbuild's map, for code that now starts some lines further down. */
export function movedDown(json: string, lines: number): string {
  return json.replace(/^ *"mappings": "/m, (start) => start + ';'.repeat(lines));
}

/** esbuild's map as it is stored. Nothing if too large. */
export function storedMap(json: string): string | undefined {
  // Its names, which are dropped here, can take as much room as its mappings.
  if (json.length > 2 * MAX_MAP_LENGTH) return undefined;
  const { sources, mappings } = JSON.parse(json) as { sources: string[]; mappings: string };
  const map = JSON.stringify({
    version: 3,
    sources: sources.map(shownName),
    names: [],
    mappings,
  });
  return map.length > MAX_MAP_LENGTH ? undefined : map;
}

/** A plugin's file by its path in the package, and a dependency's after `name@version/`. */
export function fileName(staged: string): string {
  return staged.replace(/^plugin\/|~\.mjs$/g, '');
}

/** Modules that Plugpen writes have a namespace, and no name. */
function shownName(source: string): string | null {
  if (/^(?:[a-z]+:|\/|\.\.\/)/i.test(source)) return null;
  return printable(fileName(unescape(source)));
}
