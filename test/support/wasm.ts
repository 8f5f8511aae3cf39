/**
 * The source of `wasm(options)` and `make(options)`, for use inside a plugin. They give
 * a module with its own memory, one imported function, and `grow(pages)` and `peek(at)` exports.
 */
export const WASM_BUILDER = `
  const leb = (n) => (n < 128 ? [n] : [(n & 127) | 128, ...leb(n >>> 7)]);
  const sized = (bytes) => [...leb(bytes.length), ...bytes];
  const section = (id, ...entries) => [id, ...sized([entries.length, ...entries.flat()])];
  const name = (text) => sized([...text].map((c) => c.charCodeAt(0)));
  function wasm({ initial, maximum, exported = false, imports = true }) {
    const first = imports ? 1 : 0;
    const limits = maximum ? [1, ...leb(initial), ...leb(maximum)] : [0, ...leb(initial)];
    return new Uint8Array([
      0, 97, 115, 109, 1, 0, 0, 0,
      ...section(1, [0x60, 1, 0x7f, 1, 0x7f]),
      ...(imports ? section(2, [...name('env'), ...name('f'), 0, 0]) : []),
      ...section(3, [0], [0]),
      ...section(5, limits),
      ...section(7, [...name('grow'), 0, first], [...name('peek'), 0, first + 1],
        ...(exported ? [[...name('memory'), 2, 0]] : [])),
      ...section(10, sized([0, 0x20, 0, 0x40, 0, 0x0b]), sized([0, 0x20, 0, 0x2d, 0, 0, 0x0b])),
      ...section(11, [0, 0x41, 7, 0x0b, 1, 42]),
    ]);
  }
  const make = (options) =>
    new WebAssembly.Instance(new WebAssembly.Module(wasm(options)), { env: { f() {} } }).exports;
`;
