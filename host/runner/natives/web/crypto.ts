import { randomFillSync, webcrypto } from 'node:crypto';
import { isCryptoKey } from 'node:util/types';
import { MAX_RANDOM_BYTES } from '../../../../sdk/platform/web/bounds/natives.ts';
import {
  SUBTLE_METHODS,
  type SubtleMethod,
  type WireKey,
  type WireResult,
} from '../../../../sdk/platform/web/subtle/wire.ts';
import { asBytes, asList } from '../arguments.ts';
import { checkAlgorithm, checkDerivation, checkGeneration } from './crypto-cost.ts';
import { checkKeyPair, checkPkcs8, fromWire, toWire } from './crypto-keys.ts';

const MAX_ARGUMENTS = 8;
const MAX_JWK_LENGTH = 32_768;

export function randomBytes(length: unknown): Uint8Array {
  if (typeof length !== 'number' || !(length <= MAX_RANDOM_BYTES)) {
    throw new RangeError(`The limit is ${MAX_RANDOM_BYTES} bytes.`);
  }
  return randomFillSync(new Uint8Array(length));
}

export function supports(args: unknown): unknown {
  const type = webcrypto.subtle.constructor;
  return Reflect.apply(Reflect.get(type, 'supports'), type, asList(args, 3));
}

export async function subtle(request: unknown): Promise<WireResult> {
  const [name, ...given] = asList(request, MAX_ARGUMENTS);
  if (typeof name !== 'string' || !Object.hasOwn(SUBTLE_METHODS, name)) {
    throw new TypeError('There is no such method.');
  }
  const method = name as SubtleMethod;
  const args = SUBTLE_METHODS[method].slice(0, given.length).map((kind, i) => {
    if (kind === 'data') return given[i];
    return kind === 'key' ? fromWire(given[i]) : readAlgorithm(given[i]);
  });
  return describe(await perform(method, args));
}

function readAlgorithm(algorithm: unknown): unknown {
  checkAlgorithm(algorithm);
  return typeof algorithm === 'object' && algorithm && 'public' in algorithm
    ? { ...algorithm, public: fromWire(algorithm.public) }
    : algorithm;
}

async function perform(method: SubtleMethod, args: unknown[]): Promise<unknown> {
  if (method === 'unwrapKey') return unwrapKey(args);
  if (method === 'importKey') checkKeyData(String(args[0]), args[1]);
  if (method === 'generateKey') checkGeneration(args[0]);
  if (method.startsWith('derive')) checkDerivation(args[0], args[2], method === 'deriveKey');
  return invoke(method, args);
}

/** In two steps, so that what was wrapped passes the same checks as any imported key. */
async function unwrapKey([format, wrapped, key, algorithm, ...rest]: unknown[]): Promise<unknown> {
  const anyBytes = [{ name: 'HMAC', hash: 'SHA-256' }, true, ['sign']];
  const carrier = await invoke('unwrapKey', ['raw', wrapped, key, algorithm, ...anyBytes]);
  const { material } = toWire(carrier as webcrypto.CryptoKey);
  return perform('importKey', [format, format === 'jwk' ? parseJwk(material) : material, ...rest]);
}

function parseJwk(bytes: Uint8Array): unknown {
  const text = new TextDecoder().decode(asBytes(bytes, MAX_JWK_LENGTH));
  try {
    return JSON.parse(text);
  } catch {
    throw new DOMException('Invalid wrapped JWK key', 'DataError');
  }
}

function checkKeyData(format: string, data: unknown): void {
  if (format === 'pkcs8') checkPkcs8(data);
  if (format === 'spki') checkKeyPair(data);
  if (format === 'jwk' && JSON.stringify(data ?? null).length > MAX_JWK_LENGTH) {
    throw new RangeError(`The limit is ${MAX_JWK_LENGTH} characters.`);
  }
}

function invoke(method: SubtleMethod, args: unknown[]): Promise<unknown> {
  return Reflect.apply(Reflect.get(webcrypto.subtle, method), webcrypto.subtle, args);
}

function describe(result: unknown): WireResult {
  if (isCryptoKey(result)) return { key: toWire(result as webcrypto.CryptoKey) };
  if (typeof result !== 'object' || result instanceof ArrayBuffer) return { data: result };
  const data: Record<string, unknown> = {};
  const keys: Record<string, WireKey> = {};
  for (const [name, value] of Object.entries(result ?? {})) {
    if (isCryptoKey(value)) keys[name] = toWire(value as webcrypto.CryptoKey);
    else data[name] = value;
  }
  return { data, keys };
}
