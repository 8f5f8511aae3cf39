import { isObject } from '../../sdk/codec/is-object.ts';

const MAX_CONDITION_DEPTH = 32;

/** The target that a package's `exports` gives a subpath such as "." or "./feature". */
export function matchExports(
  exports: unknown,
  subpath: string,
  conditions: string[],
): string | undefined {
  const hasSubpaths = isObject(exports) && Object.keys(exports).some((key) => key.startsWith('.'));
  return matchSubpath(hasSubpaths ? exports : { '.': exports }, subpath, conditions);
}

/**
 * Looks a key up in an `exports` or `imports` map by Node's rules. Patterns are compared as text:
 * a regular expression made from a hostile key could stall the application.
 */
export function matchSubpath(map: unknown, key: string, conditions: string[]): string | undefined {
  if (!isObject(map)) return undefined;
  const match = matchKey(map, key);
  const target = match && pickTarget(map[match.pattern], conditions, 0);
  return match && typeof target === 'string' ? match.fill(target) : undefined;
}

/** The most specific key of `map` that fits `key`. `fill` puts its star's text into a target. */
export function matchKey(
  map: object,
  key: string,
): { pattern: string; fill(target: string): string } | undefined {
  if (Object.hasOwn(map, key)) return { pattern: key, fill: (target) => target };
  const [pattern] = Object.keys(map)
    .filter((candidate) => starIn(key, candidate) !== undefined)
    .toSorted((a, b) => b.indexOf('*') - a.indexOf('*') || b.length - a.length);
  if (pattern === undefined) return undefined;
  return { pattern, fill: (target) => target.split('*').join(starIn(key, pattern)) };
}

/** What the star of `pattern` stands for in `key`. */
function starIn(key: string, pattern: string): string | undefined {
  const star = pattern.indexOf('*');
  if (star < 0 || key.length < pattern.length) return undefined;
  const suffix = pattern.slice(star + 1);
  const matches = key.startsWith(pattern.slice(0, star)) && key.endsWith(suffix);
  return matches ? key.slice(star, key.length - suffix.length) : undefined;
}

/** `null` means that the package hides the subpath; `undefined` that no condition matched. */
function pickTarget(
  target: unknown,
  conditions: string[],
  depth: number,
): string | null | undefined {
  if (typeof target === 'string' || target === null) return target;
  if (!isObject(target) || depth > MAX_CONDITION_DEPTH) return undefined;
  for (const [condition, nested] of Object.entries(target)) {
    if (!Array.isArray(target) && !conditions.includes(condition)) continue;
    const picked = pickTarget(nested, conditions, depth + 1);
    if (picked !== undefined) return picked;
  }
  return undefined;
}
