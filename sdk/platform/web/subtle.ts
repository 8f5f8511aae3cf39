/** Web Crypto, done by the runner's own. */
import { native, nativeAsync, PlugpenError, session } from '../../guest/core.ts';
import { valueLimits } from '../../limits.ts';
import { SUBTLE_METHODS, type WireKey, type WireResult } from './subtle/wire.ts';
import {
  bytesOf,
  CLONE,
  defineInterfaces,
  INTERNAL,
  isBufferSource,
  isObject,
  requireInternal,
} from './webidl.ts';

let wireOf: (key: unknown) => WireKey;

export class CryptoKey {
  readonly #wire: WireKey;
  /** Copies, so that changing them changes nothing about the key. */
  readonly #algorithm: object;
  readonly #usages: string[];

  static {
    wireOf = (key) => {
      if (!isObject(key) || !(#wire in key)) throw new TypeError('The key must be a CryptoKey.');
      return key.#wire;
    };
  }

  constructor(key: unknown, wire: WireKey) {
    requireInternal(key);
    this.#wire = wire;
    this.#algorithm = structuredClone(wire.algorithm);
    this.#usages = [...wire.usages];
  }

  get type(): string {
    return this.#wire.type;
  }

  get extractable(): boolean {
    return this.#wire.extractable;
  }

  get algorithm(): object {
    return this.#algorithm;
  }

  get usages(): string[] {
    return this.#usages;
  }

  [CLONE](): CryptoKey {
    return new CryptoKey(INTERNAL, this.#wire);
  }
}

export class SubtleCrypto {
  constructor(key?: unknown) {
    requireInternal(key);
  }

  static supports(operation: unknown, algorithm: unknown, more?: unknown): boolean {
    return native('crypto.supports', [
      `${operation}`,
      toWire.algorithm(algorithm),
      toWire.algorithm(more),
    ]);
  }
}

/** Everything is copied, since a request may wait while the plugin goes on. */
const toWire = {
  key: (key: unknown): WireKey => wireOf(key),
  data: (data: unknown): unknown => (isBufferSource(data) ? bytesOf(data).slice() : data),
  algorithm(algorithm: unknown): unknown {
    if (!isObject(algorithm)) return algorithm;
    const members: Record<string, unknown> = {};
    for (const name in algorithm) {
      const value: unknown = Reflect.get(algorithm, name);
      if (name === 'public') members[name] = wireOf(value);
      else if (typeof value !== 'function') members[name] = toWire.data(value);
    }
    return members;
  },
};

for (const [method, kinds] of Object.entries(SUBTLE_METHODS)) {
  Object.assign(SubtleCrypto.prototype, {
    async [method](...given: unknown[]): Promise<unknown> {
      const digest = method === 'digest' && digestIfLarge(given[0], given[1]);
      if (digest) return digest;
      const args = kinds.slice(0, given.length).map((kind, i) => toWire[kind](given[i]));
      return fromWire(
        await nativeAsync<WireResult>('crypto.subtle', [method, ...args]).catch(rethrow),
      );
    },
  });
}

defineInterfaces({ CryptoKey, SubtleCrypto });

export const subtle = new SubtleCrypto(INTERNAL);

/** For `node:crypto`, which turns a `CryptoKey` into a `KeyObject` and back. */
export const unwrapCryptoKey = toWire.key;
export const wrapCryptoKey = (wire: WireKey): CryptoKey => new CryptoKey(INTERNAL, wire);

function digestIfLarge(algorithm: unknown, data: unknown): ArrayBufferLike | undefined {
  const bytes = bytesOf(data);
  if (bytes.length <= valueLimits(session.setup.limits).size) return undefined;
  const unit: typeof import('./large-digest.ts') = require('./large-digest.ts');
  const name: unknown = isObject(algorithm) ? Reflect.get(algorithm, 'name') : algorithm;
  return unit.digests.get(`${name}`.toUpperCase())?.(bytes).buffer;
}

function fromWire({ key, data, keys = {} }: WireResult): unknown {
  if (key) return new CryptoKey(INTERNAL, key);
  for (const [name, wire] of Object.entries(keys)) {
    Reflect.set(data as object, name, new CryptoKey(INTERNAL, wire));
  }
  return data;
}

/** A DOMException arrives as a plain error with its name. */
function rethrow(error: Error): never {
  if (error instanceof PlugpenError || /^(Type|Range)?Error$/.test(error.name)) throw error;
  throw new DOMException(error.message, error.name);
}
