import { PlugpenError } from '../errors.ts';
import {
  type Carried,
  frontOf,
  LONG_STRINGS,
  RAW_STRING,
  sizeOf,
  TAGGED,
  tooDeep,
  tooLarge,
  type ValueLimits,
} from './encoded.ts';

/** Two characters make an array, which costs whoever parses it far more than it cost the sender. */
const SIZE_PER_CONTAINER = 8;
const MIN_CONTAINERS = 2 ** 16;
const BRACKETS = ['[', '{'];

/** Checks size, depth and the number of arrays and objects, without parsing. */
export function checkBounds(encoded: Carried, limits: ValueLimits): void {
  if (sizeOf(encoded) > limits.size) throw tooLarge(limits);
  const text = frontOf(encoded);
  if (text.length <= limits.depth || text[0] === RAW_STRING) return;
  // In the tagged form, a leaf such as a Date is an array too.
  if (text[0] === TAGGED) checkNesting(jsonOf(text), limits.depth + 1, limits);
  else checkNesting(text, limits.depth, limits);
}

/** For a value whose depth is known to fit. Only a long text needs a scan. */
export function checkSize(encoded: Carried, limits: ValueLimits): void {
  if (sizeOf(encoded) > 2 * maxContainersOf(limits) || sizeOf(encoded) > limits.size)
    checkBounds(encoded, limits);
}

function maxContainersOf({ size }: ValueLimits): number {
  return Math.max(size / SIZE_PER_CONTAINER, MIN_CONTAINERS);
}

export function jsonOf(tagged: string): string {
  const end = tagged.indexOf(LONG_STRINGS);
  return tagged.slice(1, end < 0 ? undefined : end);
}

function checkNesting(json: string, maxDepth: number, limits: ValueLimits): void {
  if (!opensMoreThan(json, maxDepth)) return;
  const maxContainers = maxContainersOf(limits);
  let depth = 0;
  let containers = 0;
  for (let i = 0; i < json.length; i++) {
    const character = json[i];
    if (character === '"') {
      for (i++; i < json.length && json[i] !== '"'; i++) if (json[i] === '\\') i++;
    } else if (character === '[' || character === '{') {
      if (++depth > maxDepth) throw tooDeep(limits);
      if (++containers > maxContainers) throw tooManyContainers(maxContainers);
    } else if (character === ']' || character === '}') {
      depth--;
    }
  }
}

function tooManyContainers(limit: number): PlugpenError {
  const message = `The value holds more than ${Math.floor(limit)} arrays and objects.`;
  return new PlugpenError('VALUE_TOO_LARGE', message);
}

/** A native search for brackets, which spares most values the scan. */
function opensMoreThan(json: string, limit: number): boolean {
  let count = 0;
  for (const bracket of BRACKETS) {
    for (let at = json.indexOf(bracket); at >= 0; at = json.indexOf(bracket, at + 1)) {
      if (++count > limit) return true;
    }
  }
  return false;
}
