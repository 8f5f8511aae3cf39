import { native } from '../../../guest/core.ts';
import { toBuffer } from '../common/bytes.ts';
import { optionalBytes, optionsOf, sourceOf } from './keys.ts';
import type { KeyData } from './wire.ts';

export const rsaEncryption = {
  publicEncrypt: operation('publicEncrypt', 'public'),
  publicDecrypt: operation('publicDecrypt', 'public'),
  privateEncrypt: operation('privateEncrypt', 'private'),
  privateDecrypt: operation('privateDecrypt', 'private'),
};

function operation(name: string, type: KeyData['type']): (key: unknown, data: unknown) => Buffer {
  return (key, input) => {
    const given = optionsOf(key);
    const { padding, oaepHash } = given;
    const options = { padding, oaepHash, oaepLabel: optionalBytes(given, 'oaepLabel') };
    const data = toBuffer('buffer', input, given.encoding as string | undefined);
    return toBuffer('result', native(`key.${name}`, { key: sourceOf(key, type), data, options }));
  };
}
