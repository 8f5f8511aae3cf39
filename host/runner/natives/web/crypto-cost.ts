/** Refuses parameters with which one operation could take more than a few seconds. */
import { asBytes } from '../arguments.ts';

const MAX_OUTPUT_BITS = 2 ** 19;
const MAX_PARAMETER_BYTES = 65_536;
/** PBKDF2's iterations, times the blocks of its output. */
const MAX_ROUNDS = 5_000_000;
/** Argon2's memory in KiB, times its passes. */
const MAX_ARGON2_WORK = 2 ** 20;
/** The longest key that is made when no length is given: HMAC's, with SHA3-256. */
const MAX_DEFAULT_BITS = 1088;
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
    if (members[name] instanceof Uint8Array) asBytes(members[name], MAX_PARAMETER_BYTES);
  }
}

/** `wanted` is a number of bits, or the algorithm of the key to derive. */
export function checkDerivation(algorithm: unknown, wanted: unknown, isKey: boolean): void {
  const length = isKey ? (membersOf(wanted).length ?? MAX_DEFAULT_BITS) : wanted;
  const bits = bounded('length', length, MAX_OUTPUT_BITS);
  const { iterations, hash } = membersOf(algorithm);
  const name = String(typeof hash === 'string' ? hash : membersOf(hash).name);
  const blockBits = Number(/^SHA3?-(256|384|512)$/i.exec(name)?.[1] ?? 160);
  bounded('iterations times blocks', count(iterations) * Math.ceil(bits / blockBits), MAX_ROUNDS);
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
