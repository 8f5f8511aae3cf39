/**
 * Counts WebAssembly's memories and code. Every memory is made here, with a maximum no larger than
 * the plugin's limit. Growth by the `memory.grow` instruction is counted when the plugin answers.
 */
import { weigh } from './ballast.ts';
import {
  apply,
  Bytes,
  construct,
  type Constructor,
  getter,
  guardConstructor,
  guardMethod,
  guardOnFirstUse,
  type Native,
  recall,
  remember,
  replace,
} from './intrinsics.ts';
import { type DefinedMemory, importMemories, MEMORY_MODULE } from './wasm-binary.ts';

interface Namespace {
  Memory: Constructor;
  Module: Constructor;
  Instance: Constructor;
  validate(bytes: Uint8Array, options?: unknown): boolean;
}

interface Descriptor {
  initial?: unknown;
  maximum?: unknown;
  shared?: unknown;
  address?: unknown;
}

interface Tracked {
  memory: WeakRef<object>;
  next: Tracked | undefined;
}

const PAGE_BYTES = 65_536;
/** A module's wire bytes and machine code, for each byte of the binary, and what any module takes. */
const CODE_FACTOR = 4;
const MODULE_BYTES = 65_536;
const INSTANCE_BYTES = 4096;

const { isView } = ArrayBuffer;
const { deref } = WeakRef.prototype;
const RealWeakRef = WeakRef;
const toBigInt = BigInt;
const toNumber = Number;
const typedArray = Object.getPrototypeOf(Bytes.prototype) as object;
const lengthOfView = getter<number>(typedArray, 'length');
const definedMemories = new WeakMap<object, DefinedMemory>();

let tracked: Tracked | undefined;
let sizeOfMemory: (memory: unknown) => number;

export function guardWebAssembly(memoryBytes: number): void {
  const maxPages = (memoryBytes - (memoryBytes % PAGE_BYTES)) / PAGE_BYTES;
  guardOnFirstUse('WebAssembly', (wasm: Namespace) => {
    guardMemory(wasm, maxPages);
    guardModule(wasm);
    guardInstance(wasm);
    guardPromises(wasm);
  });
}

/** Counts what the memories have grown by. False if that passes the limit. */
export function weighWebAssembly(): boolean {
  let previous: Tracked | undefined;
  try {
    for (let entry = tracked; entry; entry = entry.next) {
      const memory = apply(deref, entry.memory, []) as object | undefined;
      if (memory) {
        weigh(memory, sizeOfMemory(memory));
        previous = entry;
      } else if (previous) previous.next = entry.next;
      else tracked = entry.next;
    }
    return true;
  } catch {
    return false;
  }
}

function guardMemory(wasm: Namespace, maxPages: number): void {
  const { prototype } = wasm.Memory;
  const bufferOf = getter<ArrayBuffer>(prototype, 'buffer');
  sizeOfMemory = (memory) => lengthOfView(new Bytes(bufferOf(memory)));

  guardConstructor(wasm, 'Memory', (real, args) => {
    const given = args[0] as Descriptor;
    const { address, shared } = given;
    const pages = address === 'i64' ? toBigInt : toNumber;
    const initial = toNumber(given.initial);
    const wanted = toNumber(given.maximum ?? Infinity);
    // Never below `initial`, so that a memory that is too large fails as out of memory.
    const ceiling = initial > maxPages ? initial : maxPages;
    const maximum = pages(wanted > ceiling ? ceiling : wanted);
    const memory = real([{ __proto__: null, address, shared, initial: pages(initial), maximum }]);
    tracked = { memory: new RealWeakRef(weigh(memory, sizeOfMemory(memory))), next: tracked };
    return memory;
  });

  guardMethod(prototype, 'grow', (real, self, args) => {
    const delta = typeof args[0] === 'bigint' ? args[0] : toNumber(args[0]);
    weigh(self as object, sizeOfMemory(self) + toNumber(delta) * PAGE_BYTES);
    return apply(real, self, [delta]);
  });
}

function guardModule(wasm: Namespace): void {
  const { validate } = wasm;
  guardMethod(wasm.Module, 'imports', (real, self, args) =>
    (apply(real, self, args) as { module: string }[]).filter(
      ({ module }) => module !== MEMORY_MODULE,
    ),
  );
  guardConstructor(wasm, 'Module', (real, args) => {
    const source = privateCopy(args[0]);
    const length = lengthOfView(source);
    // V8 describes what is wrong with it. Without options, it is no more valid than it was here.
    if (!validate(source)) return real([source]);
    const { bytes, memories } = importMemories(source, length);
    const module = weigh(real([bytes, args[1]]), MODULE_BYTES + CODE_FACTOR * length);
    if (memories) remember(definedMemories, module, memories);
    return module;
  });
}

function guardInstance(wasm: Namespace): void {
  const { Memory } = wasm;
  guardConstructor(wasm, 'Instance', (real, args) => {
    const module = args[0];
    let defined = recall(definedMemories, module);
    if (!defined) return weigh(real([module, args[1]]), INSTANCE_BYTES);
    const memories = { __proto__: null } as Record<string, unknown>;
    for (; defined; defined = defined.next) {
      const { initial, maximum, shared, is64 } = defined;
      const address = is64 ? 'i64' : undefined;
      memories[defined.name] = construct(Memory, [{ initial, maximum, shared, address }]);
    }
    const imports = { __proto__: args[1] ?? null, [MEMORY_MODULE]: memories };
    return weigh(real([module, imports]), INSTANCE_BYTES);
  });
}

/** V8 would settle its own promises in a turn that the runner did not start, and cannot charge. */
function guardPromises(wasm: Namespace): void {
  const { Module, Instance } = wasm;
  const compile: Native = async (source, options) => new Module(source, options);
  const instantiate: Native = async (source: unknown, imports: never, options: never) => {
    if (source instanceof Module) return new Instance(source as never, imports);
    const module = new Module(source as never, options);
    // Callers such as Emscripten finish their imports after this returns.
    await undefined;
    return { module, instance: new Instance(module as never, imports) };
  };
  replace(wasm, 'compile', compile);
  replace(wasm, 'instantiate', instantiate);
}

function privateCopy(source: unknown): Uint8Array {
  if (typeof source !== 'object') throw new TypeError('Expected the bytes of a module.');
  const view = isView(source)
    ? new Bytes(source.buffer, source.byteOffset, source.byteLength)
    : new Bytes(source as ArrayBuffer);
  return new Bytes(view);
}
