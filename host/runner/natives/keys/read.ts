/** Turns what a plugin calls a key into a `KeyObject`, if it is within the bounds. */
import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import type { KeyData } from '../../../../sdk/platform/node/crypto/wire.ts';
import { asBytes, asFields, asText } from '../arguments.ts';
import * as bounds from './bounds.ts';
import { decryptPem, decryptPkcs8 } from './decrypt.ts';
import { type Element, fieldsOf, malformed, readElement, Tag } from './der.ts';

const JWK_MEMBERS = 'kty crv alg n e d p q dp dq qi x y pub priv'.split(' ');
const MAX_JWK_MEMBER_LENGTH = 4096;
const PRIVATE_LABELS = [/^(?:RSA |EC |ENCRYPTED )?PRIVATE KEY-----/];
/** In the order in which Node looks for them. */
const PUBLIC_LABELS = [/^(?:RSA )?PUBLIC KEY-----/, /^CERTIFICATE-----/, ...PRIVATE_LABELS];

/** A private key also serves where a public one is wanted. */
export function readKey(source: unknown, wanted: KeyData['type']): KeyObject {
  const { format, key, passphrase } = asFields(source);
  const found =
    format === 'jwk'
      ? fromJwk(key, wanted)
      : fromBytes(Buffer.from(asBytes(key, bounds.MAX_KEY_BYTES)), format, wanted, passphrase);
  if (found.type === wanted) return found;
  if (wanted === 'private') throw malformed();
  return createPublicKey(found);
}

export function describeKey(key: KeyObject): KeyData {
  return {
    type: key.type === 'private' ? 'private' : 'public',
    material: derOf(key),
    asymmetricKeyType: String(key.asymmetricKeyType),
    asymmetricKeyDetails: { ...key.asymmetricKeyDetails },
  };
}

function derOf(key: KeyObject): Buffer {
  return key.export({ format: 'der', type: key.type === 'private' ? 'pkcs8' : 'spki' });
}

function fromJwk(jwk: unknown, wanted: KeyData['type']): KeyObject {
  const fields = asFields(jwk);
  const given = JWK_MEMBERS.filter((name) => typeof fields[name] === 'string');
  const key = Object.fromEntries(
    given.map((name) => [name, asText(fields[name], MAX_JWK_MEMBER_LENGTH)]),
  );
  if (key.kty === 'AKP' && !key.alg?.startsWith('ML-'))
    throw bounds.unavailable('this type of key');
  if (key.kty === 'RSA') bounds.checkRsaJwk(key, wanted === 'private');
  if (key.kty === 'EC') bounds.asCurve(key.crv);
  const create = wanted === 'private' ? createPrivateKey : createPublicKey;
  return fromDer(derOf(create({ key, format: 'jwk' })));
}

function fromBytes(bytes: Buffer, format: unknown, wanted: string, passphrase: unknown): KeyObject {
  if (format === 'der') return fromDer(bytes, passphrase);
  if (format !== 'pem') throw bounds.unavailable('a key that is not PEM, DER or JWK');
  const blocks = bytes.toString('latin1').split('-----BEGIN ').slice(1);
  const block = (wanted === 'private' ? PRIVATE_LABELS : PUBLIC_LABELS)
    .map((label) => blocks.find((text) => label.test(text)))
    .find((text) => text !== undefined);
  const end = block?.indexOf('\n-----END ') ?? -1;
  if (!block || end < 0) throw malformed();

  const lines = block.slice(0, end).split('\n').slice(1);
  const der = Buffer.from(lines.filter((line) => !line.includes(':')).join(''), 'base64');
  const info = lines.find((line) => line.startsWith('DEK-Info:'))?.slice('DEK-Info:'.length);
  return info ? fromDer(decryptPem(info.trim(), der, passphrase)) : fromDer(der, passphrase);
}

/** The shape decides and not the stated type, since OpenSSL too tries one form after another. */
function fromDer(der: Buffer, passphrase?: unknown): KeyObject {
  const root = readElement(der);
  const fields = fieldsOf(root);
  const input = { key: root.whole, format: 'der' } as const;
  const begins = (first: number, second: number): boolean =>
    fields[0]?.tag === first && fields[1]?.tag === second;

  if (begins(Tag.sequence, Tag.octets)) return fromDer(decryptPkcs8(fields, passphrase));
  if (begins(Tag.sequence, Tag.sequence)) return fromDer(keyOfCertificate(fields));
  if (begins(Tag.sequence, Tag.bits)) {
    bounds.checkSpki(fields);
    return createPublicKey({ ...input, type: 'spki' });
  }
  if (begins(Tag.integer, Tag.sequence)) {
    bounds.checkPkcs8(fields);
    return createPrivateKey({ ...input, type: 'pkcs8' });
  }
  if (begins(Tag.integer, Tag.octets)) {
    bounds.checkSec1(fields);
    return createPrivateKey({ ...input, type: 'sec1' });
  }
  if (!begins(Tag.integer, Tag.integer)) throw malformed();
  if (fields.length === 2) {
    bounds.checkRsaPublic(fields);
    return createPublicKey({ ...input, type: 'pkcs1' });
  }
  bounds.checkRsaPrivate(fields);
  return createPrivateKey({ ...input, type: 'pkcs1' });
}

function keyOfCertificate([signed]: Element[]): Buffer {
  const fields = fieldsOf(signed);
  const key = fields[fields[0]?.tag === Tag.first ? 6 : 5];
  if (!key || fieldsOf(key)[1]?.tag !== Tag.bits) throw malformed();
  return key.whole;
}
