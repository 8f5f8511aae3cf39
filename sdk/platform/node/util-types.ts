type Test = (value: unknown) => boolean;

const typedArrayPrototype = Object.getPrototypeOf(Uint8Array.prototype) as object;
const typedArrayName = (value: unknown): unknown =>
  Reflect.get(typedArrayPrototype, Symbol.toStringTag, value);

const tagged =
  (...tags: string[]): Test =>
  (value) =>
    Object(value) === value && tags.includes(Object.prototype.toString.call(value).slice(8, -1));

const types: Record<string, Test> = {
  isDate: branded(Date, 'getTime'),
  isRegExp: branded(RegExp, 'source'),
  isMap: branded(Map, 'size'),
  isSet: branded(Set, 'size'),
  isWeakMap: branded(WeakMap, 'has'),
  isWeakSet: branded(WeakSet, 'has'),
  isArrayBuffer: branded(ArrayBuffer, 'byteLength'),
  isSharedArrayBuffer: tagged('SharedArrayBuffer'),
  isAnyArrayBuffer: tagged('ArrayBuffer', 'SharedArrayBuffer'),
  isArrayBufferView: ArrayBuffer.isView,
  isDataView: (value) => ArrayBuffer.isView(value) && typedArrayName(value) === undefined,
  isTypedArray: (value) => typedArrayName(value) !== undefined,
  isNativeError: tagged('Error'),
  isPromise: (value) => value instanceof Promise,
  isArgumentsObject: tagged('Arguments'),
  isAsyncFunction: tagged('AsyncFunction', 'AsyncGeneratorFunction'),
  isGeneratorFunction: tagged('GeneratorFunction', 'AsyncGeneratorFunction'),
  isGeneratorObject: tagged('Generator', 'AsyncGenerator'),
  isMapIterator: tagged('Map Iterator'),
  isSetIterator: tagged('Set Iterator'),
  isModuleNamespaceObject: tagged('Module'),
  isKeyObject: tagged('KeyObject'),
  isCryptoKey: tagged('CryptoKey'),
  // JavaScript cannot see either.
  isProxy: () => false,
  isExternal: () => false,
};

const boxes = [Number, String, Boolean, BigInt, Symbol].map(
  (box) => (types[`is${box.name}Object`] = branded(box, 'valueOf')),
);
types.isBoxedPrimitive = (value) => boxes.some((test) => test(value));

const elements = 'Int8 Uint8 Uint8Clamped Int16 Uint16 Int32 Uint32 Float16 Float32 Float64';
for (const element of [...elements.split(' '), 'BigInt64', 'BigUint64']) {
  types[`is${element}Array`] = (value) => typedArrayName(value) === `${element}Array`;
}

export default types;

/** Whether a built-in method or getter accepts the value as its receiver. */
function branded({ prototype }: { prototype: object }, member: string): Test {
  const descriptor = Object.getOwnPropertyDescriptor(prototype, member);
  const probe = (descriptor?.get ?? descriptor?.value) as () => unknown;
  return (value) => {
    // The first test spares most values the cost of an exception.
    if (
      typeof value !== 'object' ||
      !Object.prototype.isPrototypeOf.call(prototype, value as object)
    )
      return false;
    try {
      probe.call(value);
      return true;
    } catch {
      return false;
    }
  };
}
