/**
 * Turns the memories that a WebAssembly module defines into imports, so that the guest makes them
 * and can count them. Imported memories come before defined ones in the index space, so adding
 * them after the other imports changes no index.
 */
import { Bytes } from './intrinsics.ts';

export const MEMORY_MODULE = 'plugpen:memory';

/** A linked list, since a plugin can intercept what is added to an array. */
export interface DefinedMemory {
  /** Its name among the imports. */
  name: string;
  initial: number;
  maximum: number | undefined;
  shared: boolean;
  is64: boolean;
  next: DefinedMemory | undefined;
}

const IMPORT_SECTION = 2;
const MEMORY_SECTION = 5;
const MEMORY_KIND = 2;
/** LEB128 may be padded, so every number that is written takes this many bytes. */
const NUMBER_BYTES = 5;
const MAX_MEMORIES = 10;
const moduleName = Array.from(MEMORY_MODULE, (character) => character.charCodeAt(0));
const RealRangeError = RangeError;

interface Section {
  start: number;
  /** Where its entries start, after their count. */
  entries: number;
  count: number;
  end: number;
}

/** `bytes` must be a valid module that nobody else can change. */
export function importMemories(
  bytes: Uint8Array,
  length: number,
): { bytes: Uint8Array; memories: DefinedMemory | undefined } {
  let at = 8;
  const readNumber = (): number => {
    for (let value = 0, scale = 1; ; scale *= 128) {
      const byte = bytes[at++] as number;
      value += (byte & 127) * scale;
      if (!(byte >= 128)) return value;
    }
  };

  let imports: Section | undefined;
  let defined: Section | undefined;
  while (at < length && !defined) {
    const start = at;
    const id = bytes[at++] as number;
    const size = readNumber();
    const end = at + size;
    if (id === IMPORT_SECTION || id === MEMORY_SECTION) {
      const count = readNumber();
      const section = { start, entries: at, count, end };
      if (id === IMPORT_SECTION) imports = section;
      else defined = section;
    }
    // An import section belongs before all but the type section and custom ones.
    if (id > IMPORT_SECTION) imports ??= { start, entries: start, count: 0, end: start };
    at = end;
  }
  if (!defined || !imports) return { bytes, memories: undefined };
  if (defined.count > MAX_MEMORIES)
    throw new RealRangeError('A module may define at most 10 memories.');

  const added = defined.count * (moduleName.length + 4) + defined.end - defined.entries;
  const size = NUMBER_BYTES + (imports.end - imports.entries) + added;
  const dropped = imports.end - imports.start + (defined.end - defined.start);
  const output = new Bytes(length - dropped + 1 + NUMBER_BYTES + size);
  let to = 0;
  const copy = (source: ArrayLike<number>, start: number, end: number): void => {
    for (let from = start; from < end; from++) output[to++] = source[from] as number;
  };
  const writeNumber = (value: number): void => {
    for (let index = 0; index < NUMBER_BYTES; index++) {
      output[to++] = ((value >>> (7 * index)) & 127) | (index < NUMBER_BYTES - 1 ? 128 : 0);
    }
  };

  copy(bytes, 0, imports.start);
  output[to++] = IMPORT_SECTION;
  writeNumber(size);
  writeNumber(imports.count + defined.count);
  copy(bytes, imports.entries, imports.end);

  let memories: DefinedMemory | undefined;
  at = defined.entries;
  for (let index = 0; index < defined.count; index++) {
    const start = at;
    const flags = bytes[at++] as number;
    if (flags > 7) throw new RealRangeError('This kind of WebAssembly memory is not supported.');
    const initial = readNumber();
    const maximum = flags & 1 ? readNumber() : undefined;
    memories = {
      name: `${index}`,
      initial,
      maximum,
      shared: !!(flags & 2),
      is64: !!(flags & 4),
      next: memories,
    };
    output[to++] = moduleName.length;
    copy(moduleName, 0, moduleName.length);
    copy([1, 0x30 + index, MEMORY_KIND], 0, 3);
    copy(bytes, start, at);
  }
  copy(bytes, imports.end, defined.start);
  copy(bytes, defined.end, length);
  return { bytes: output, memories };
}
