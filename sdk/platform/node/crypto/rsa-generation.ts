/**
 * Finds an RSA key inside the isolate, for `generateKeyPairSync`. A synchronous native would hold
 * up every plugin in the runner for as long; this is the plugin's own CPU time, and can be stopped.
 */
import { Buffer } from 'node:buffer';
import { checkInteger, codedError } from '../common/errors.ts';
import { randomBytes } from './random.ts';

const SIEVE_LIMIT = 65_536;
const WINDOW = 4096;

/** The private key, as a JWK. */
export function generateRsaJwk(modulusLength: unknown, publicExponent: unknown = 65_537): object {
  const bits = checkInteger('options.modulusLength', modulusLength, 512, 4096);
  const e = BigInt(checkInteger('options.publicExponent', publicExponent, 3, 2 ** 32 - 1));
  if (e % 2n === 0n) throw codedError('ERR_OUT_OF_RANGE', 'The exponent must be odd.', RangeError);
  const divisors = oddPrimesBelow(SIEVE_LIMIT);
  const p = findPrime(Math.ceil(bits / 2), e, divisors);
  const q = findPrime(Math.floor(bits / 2), e, divisors);
  const d = inverse(e, ((p - 1n) * (q - 1n)) / gcd(p - 1n, q - 1n));
  const parts = { n: p * q, e, d, p, q, dp: d % (p - 1n), dq: d % (q - 1n), qi: inverse(q, p) };
  const members = Object.entries(parts).map(([name, value]) => [name, toBase64Url(value)]);
  return { kty: 'RSA', ...Object.fromEntries(members) };
}

function findPrime(bits: number, e: bigint, divisors: number[]): bigint {
  for (;;) {
    // With the two highest bits set, the product of two primes has the full length.
    const start = randomNumber(bits) | (3n << BigInt(bits - 2)) | 1n;
    const divisible = new Uint8Array(WINDOW);
    for (const divisor of divisors) {
      const first = (divisor - Number(start % BigInt(divisor))) % divisor;
      for (let at = first; at < WINDOW; at += divisor) divisible[at] = 1;
    }
    for (let at = 0; at < WINDOW; at += 2) {
      if (divisible[at]) continue;
      const candidate = start + BigInt(at);
      if (gcd(candidate - 1n, e) === 1n && isProbablePrime(candidate, bits)) return candidate;
    }
  }
}

/** Miller-Rabin. The rounds suffice for random candidates, and only for those. */
function isProbablePrime(n: bigint, bits: number): boolean {
  let odd = n - 1n;
  let twos = 0;
  for (; odd % 2n === 0n; twos++) odd /= 2n;
  for (let rounds = bits >= 1024 ? 5 : 20; rounds > 0; rounds--) {
    let x = power(2n + randomNumber(bits - 1), odd, n);
    if (x === 1n) continue;
    for (let i = 1; i < twos && x !== n - 1n; i++) x = (x * x) % n;
    if (x !== n - 1n) return false;
  }
  return true;
}

/** One hexadecimal digit of the exponent at a time. */
function power(base: bigint, exponent: bigint, modulus: bigint): bigint {
  const powers = [1n];
  for (let i = 0; i < 15; i++) powers.push(((powers[i] as bigint) * base) % modulus);
  let result = 1n;
  for (const digit of exponent.toString(16)) {
    for (let i = 0; i < 4; i++) result = (result * result) % modulus;
    result = (result * (powers[Number.parseInt(digit, 16)] as bigint)) % modulus;
  }
  return result;
}

function inverse(value: bigint, modulus: bigint): bigint {
  let [a, b, x, y] = [value % modulus, modulus, 1n, 0n];
  while (b !== 0n) [a, b, x, y] = [b, a % b, y, x - (a / b) * y];
  return (x + modulus) % modulus;
}

function gcd(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b];
  return a;
}

function oddPrimesBelow(limit: number): number[] {
  const composite = new Uint8Array(limit);
  const primes: number[] = [];
  for (let n = 3; n < limit; n += 2) {
    if (composite[n]) continue;
    primes.push(n);
    for (let multiple = n * n; multiple < limit; multiple += n) composite[multiple] = 1;
  }
  return primes;
}

function randomNumber(bits: number): bigint {
  return BigInt.asUintN(bits, BigInt(`0x${randomBytes(Math.ceil(bits / 8)).toString('hex')}`));
}

function toBase64Url(value: bigint): string {
  const hex = value.toString(16);
  return Buffer.from(hex.length % 2 ? `0${hex}` : hex, 'hex').toString('base64url');
}
