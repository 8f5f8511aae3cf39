import { CLONE, isObject, tagOf } from './webidl.ts';

type Copies = Map<unknown, unknown>;

const ERRORS = { Error, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError };
const BOXES = [Boolean, Number, String, BigInt];
/** These are handed over as they are: there is no other realm that they could leave for. */
const HANDED_OVER = /^(MessagePort|(Readable|Writable|Transform)Stream)$/;
const UNCLONEABLE =
  /^(Promise|Weak(Map|Set|Ref)|Symbol|(Async)?Generator|.+ Iterator|URL(SearchParams)?|Headers|Request|Response|FormData)$/;

export function structuredClone<T>(value: T, options?: { transfer?: Iterable<unknown> } | null): T {
  const transfer = [...(options?.transfer ?? [])];
  if (new Set(transfer).size < transfer.length) refuse('Something that is transferred twice');
  const copies: Copies = new Map();
  for (const item of transfer) {
    if (HANDED_OVER.test(tagOf(item))) copies.set(item, item);
    else if (item instanceof ArrayBuffer) copy(item, copies);
    else throw new DOMException(`A ${tagOf(item)} cannot be transferred.`, 'DataCloneError');
  }
  const result = copy(value, copies) as T;
  // Only now, so that a value that is refused leaves its buffers whole.
  for (const item of transfer) if (item instanceof ArrayBuffer) item.transfer(0);
  return result;
}

function copy(value: unknown, copies: Copies): unknown {
  if (typeof value === 'function' || typeof value === 'symbol') refuse(`A ${typeof value}`);
  if (!isObject(value)) return value;
  if (copies.has(value)) return copies.get(value);
  const leaf = copyLeaf(value, copies);
  const result = leaf ?? emptyLike(value);
  copies.set(value, result);
  if (!leaf) fill(result, value, copies);
  return result;
}

function copyLeaf(value: object, copies: Copies): object | undefined {
  if (Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype) return undefined;
  if (CLONE in value) return (value[CLONE] as () => object)();
  if (value instanceof Date) return new Date(value);
  if (value instanceof RegExp) return new RegExp(value.source, value.flags);
  if (value instanceof SharedArrayBuffer) return value;
  if (value instanceof ArrayBuffer) return copyBuffer(value);
  if (ArrayBuffer.isView(value)) {
    const View = Reflect.get(globalThis, tagOf(value)) as new (...args: unknown[]) => object;
    const length = 'length' in value ? value.length : value.byteLength;
    return new View(copy(value.buffer, copies), value.byteOffset, length);
  }
  return BOXES.some((box) => value instanceof box) ? Object(value.valueOf()) : undefined;
}

function copyBuffer(buffer: ArrayBuffer): ArrayBuffer {
  if (buffer.detached) refuse('A detached ArrayBuffer');
  const options = buffer.resizable ? { maxByteLength: buffer.maxByteLength } : {};
  const result = new ArrayBuffer(buffer.byteLength, options);
  new Uint8Array(result).set(new Uint8Array(buffer));
  return result;
}

function emptyLike(value: object): object {
  if (Array.isArray(value)) return Object.assign([], { length: value.length });
  if (value instanceof Map) return new Map();
  if (value instanceof Set) return new Set();
  if (value instanceof Error) {
    const name = Object.hasOwn(ERRORS, value.name) ? (value.name as keyof typeof ERRORS) : 'Error';
    const message = Object.hasOwn(value, 'message') ? value.message : undefined;
    return Object.assign(new ERRORS[name](message), { stack: value.stack });
  }
  const tag = tagOf(value);
  if (UNCLONEABLE.test(tag) || HANDED_OVER.test(tag)) refuse(`A ${tag}`);
  return {};
}

function fill(result: object, value: object, copies: Copies): void {
  if (value instanceof Map && result instanceof Map) {
    for (const [key, item] of value) result.set(copy(key, copies), copy(item, copies));
  } else if (value instanceof Set && result instanceof Set) {
    for (const item of value) result.add(copy(item, copies));
  } else if (value instanceof Error) {
    if (Object.hasOwn(value, 'cause')) define(result, 'cause', copy(value.cause, copies), false);
  } else {
    for (const key of Object.keys(value)) {
      const item = copy((value as Record<string, unknown>)[key], copies);
      // Assigning is quicker, but would run a setter such as that of `__proto__`.
      if (key in result) define(result, key, item, true);
      else (result as Record<string, unknown>)[key] = item;
    }
  }
}

function define(target: object, key: string, value: unknown, enumerable: boolean): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

function refuse(what: string): never {
  throw new DOMException(`${what} could not be cloned.`, 'DataCloneError');
}
