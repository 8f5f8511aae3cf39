/**
 * A `.wasm` file as a module. Its default export is the `WebAssembly.Module`. If it imports only
 * from files beside it, as wasm-bindgen's output does, its instance's exports are named exports too.
 */

const IMPORT_SECTION = 2;
const EXPORT_SECTION = 7;
const MAX_ENTRIES = 10_000;

/** `ownSpecifier` is how the file imports itself. */
export function wasmModule(bytes: Uint8Array, ownSpecifier: string): string {
  const lines = [
    `import bytes from ${JSON.stringify(ownSpecifier)} with { type: 'bytes' };`,
    'const module = /* @__PURE__ */ new WebAssembly.Module(bytes);',
    'export default module;',
  ];
  const { imports, exports } = namesIn(bytes);
  if (!imports.every((from) => /^\.\.?\//.test(from))) return lines.join('\n');
  const given = imports.map((from, index) => `[${JSON.stringify(from)}]: import${index}`);
  return [
    ...lines,
    ...imports.map((from, index) => `import * as import${index} from ${JSON.stringify(from)};`),
    `const made = /* @__PURE__ */ (() => new WebAssembly.Instance(module, { ${given.join(', ')} }).exports)();`,
    ...exports
      .filter((name) => name !== 'default')
      .map((name) => JSON.stringify(name))
      .map(
        (name, index) =>
          `const export${index} = /* @__PURE__ */ (() => made[${name}])(); export { export${index} as ${name} };`,
      ),
  ].join('\n');
}

/** Read by hand, so that hostile bytes are compiled only in an isolate, which also finds any fault. */
function namesIn(bytes: Uint8Array): { imports: string[]; exports: string[] } {
  const [imports, exports] = [new Set<string>(), new Set<string>()];
  let at = 8;
  const number = (): number => {
    let value = 0;
    for (let shift = 0, byte = 128; byte >= 128 && shift < 70; shift += 7) {
      byte = bytes[at++] ?? 0;
      value += (byte & 127) * 2 ** shift;
    }
    return value;
  };
  const name = (): string => {
    const length = number();
    return new TextDecoder().decode(bytes.subarray(at, (at += length)));
  };
  // A reference type has a heap type after it.
  const skipType = (): unknown => [0x63, 0x64].includes(number()) && number();
  const skipLimits = (): unknown => (number() & 1 ? [number(), number()] : number());
  /** By kind: function, table, memory, global, tag. */
  const descriptions = [
    [number],
    [skipType, skipLimits],
    [skipLimits],
    [skipType, number],
    [number, number],
  ];

  while (at < bytes.length) {
    const id = number();
    const size = number();
    const end = at + size;
    const count =
      id === IMPORT_SECTION || id === EXPORT_SECTION ? Math.min(number(), MAX_ENTRIES) : 0;
    for (let entry = 0; entry < count && at < end; entry++) {
      (id === IMPORT_SECTION ? imports : exports).add(name());
      if (id === IMPORT_SECTION) name();
      const kind = number();
      for (const skip of id === IMPORT_SECTION ? (descriptions[kind] ?? []) : [number]) skip();
    }
    at = end;
    if (id === EXPORT_SECTION) break;
  }
  return { imports: [...imports], exports: [...exports] };
}
