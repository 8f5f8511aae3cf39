import { MAX_DECODED_BYTES } from '../../../../sdk/platform/web/bounds/natives.ts';
import { asBytes, asList, asText } from '../arguments.ts';

const MAX_LABEL_LENGTH = 256;

export function encodingOf(label: unknown): string {
  return new TextDecoder(asText(label, MAX_LABEL_LENGTH)).encoding;
}

export function decodeText(args: unknown): string {
  const [encoding, fatal, bytes] = asList(args, 3);
  const options = { fatal: fatal === true, ignoreBOM: true };
  const decoder = new TextDecoder(asText(encoding, MAX_LABEL_LENGTH), options);
  return decoder.decode(asBytes(bytes, MAX_DECODED_BYTES));
}
