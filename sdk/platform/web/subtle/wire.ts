/** How `crypto.subtle` speaks to the runner, which keeps no keys: each call brings its own. */

export interface WireKey {
  type: 'secret' | 'public' | 'private';
  extractable: boolean;
  algorithm: Record<string, unknown>;
  usages: string[];
  /** The raw secret, or the key as SPKI or PKCS #8. */
  material: Uint8Array;
}

/** The kinds of each method's arguments. Those of the kind `data` travel as they are. */
export const SUBTLE_METHODS = {
  digest: ['algorithm', 'data'],
  encrypt: ['algorithm', 'key', 'data'],
  decrypt: ['algorithm', 'key', 'data'],
  sign: ['algorithm', 'key', 'data'],
  verify: ['algorithm', 'key', 'data', 'data'],
  generateKey: ['algorithm', 'data', 'data'],
  importKey: ['data', 'data', 'algorithm', 'data', 'data'],
  exportKey: ['data', 'key'],
  deriveBits: ['algorithm', 'key', 'data'],
  deriveKey: ['algorithm', 'key', 'algorithm', 'data', 'data'],
  wrapKey: ['data', 'key', 'key', 'algorithm'],
  unwrapKey: ['data', 'data', 'key', 'algorithm', 'algorithm', 'data', 'data'],
  getPublicKey: ['key', 'data'],
  encapsulateBits: ['algorithm', 'key'],
  encapsulateKey: ['algorithm', 'key', 'algorithm', 'data', 'data'],
  decapsulateBits: ['algorithm', 'key', 'data'],
  decapsulateKey: ['algorithm', 'key', 'data', 'algorithm', 'data', 'data'],
} as const;

export type SubtleMethod = keyof typeof SUBTLE_METHODS;

/** A result is one key, or data with the keys that belong among its fields. */
export interface WireResult {
  key?: WireKey;
  data?: unknown;
  keys?: Record<string, WireKey>;
}
