/** Refuses parameters with which one operation could take more than a few seconds. */

const MAX_OUTPUT_BITS = 2 ** 19;
const MAX_PARAMETER_BYTES = 65_536;
/** PBKDF2's iterations, times the blocks of its output. */
const MAX_ROUNDS = 5_000_000;
/** Argon2's memory in KiB, times its passes. */
const MAX_ARGON2_WORK = 2 ** 20;
/** The longest key that is made when no length is given: HMAC's, with SHA3-256. */
const MAX_DEFAULT_BITS = 1088;
/** Other keys have a size of their own, of at most `MAX_FIXED_BITS`, whatever `length` says. */
const SIZED_BY_LENGTH = /^(?:AES-|HMAC$|KMAC)/i;
const MAX_FIXED_BITS = 256;
const MAX_MEMBERS = {
  modulusLength: 4096,
  length: MAX_OUTPUT_BITS,
  outputLength: MAX_OUTPUT_BITS,
  memory: 65_536,
  parallelism: 16,
};

export function checkAlgorithm(algorithm: unknown): void {
  const members = membersOf(algorithm);
  for (const [name, max] of Object.entries(MAX_MEMBERS)) bounded(name, members[name], max);
  bounded('memory times passes', count(members.memory) * count(members.passes), MAX_ARGON2_WORK);
  for (const name of ['salt', 'publicExponent']) {
    if (bytesOf(members[name]).length > MAX_PARAMETER_BYTES)
      throw new RangeError(`The limit is ${MAX_PARAMETER_BYTES} bytes.`);
  }
}

/** With an exponent that is even or 1, the search for RSA's primes may never end. */
export function checkGeneration(algorithm: unknown): void {
  const exponent = bytesOf(membersOf(algorithm).publicExponent);
  const last = exponent.at(-1);
  if (last === undefined) return;
  if (last % 2 === 1 && (last > 1 || exponent.subarray(0, -1).some(Boolean))) return;
  throw new DOMException('The exponent must be odd, and at least 3.', 'OperationError');
}

/** `wanted` is a number of bits, or the algorithm of the key to derive. */
export function checkDerivation(algorithm: unknown, wanted: unknown, isKey: boolean): void {
  const bits = bounded('length', isKey ? keyBits(wanted) : wanted, MAX_OUTPUT_BITS);
  const { iterations, hash } = membersOf(algorithm);
  const name = String(typeof hash === 'string' ? hash : membersOf(hash).name);
  const blockBits = Number(/^SHA3?-(256|384|512)$/i.exec(name)?.[1] ?? 160);
  const blocks = Math.max(1, Math.ceil(bits / blockBits));
  bounded('iterations times blocks', count(iterations) * blocks, MAX_ROUNDS);
}

function keyBits(algorithm: unknown): number {
  const { name, length } = membersOf(algorithm);
  const bits = count(length);
  if (bits < 1) return MAX_DEFAULT_BITS;
  return SIZED_BY_LENGTH.test(String(name)) ? bits : Math.max(bits, MAX_FIXED_BITS);
}

/** Web Crypto takes a buffer or any view of one. */
function bytesOf(value: unknown): Uint8Array {
  if (ArrayBuffer.isView(value))
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return value instanceof ArrayBuffer ? new Uint8Array(value) : new Uint8Array();
}

function bounded(name: string, value: unknown, max: number): number {
  // A negative number would wrap around to a huge one.
  const number = count(value);
  if (number < 0) throw new TypeError(`The ${name} cannot be negative.`);
  if (number > max)
    throw new DOMException(`In a plugin, ${name} is at most ${max}.`, 'OperationError');
  return number;
}

function count(value: unknown): number {
  return Number(value) || 0;
}

function membersOf(dictionary: unknown): Record<string, unknown> {
  return typeof dictionary === 'object' && dictionary
    ? (dictionary as Record<string, unknown>)
    : {};
}
