import { StringDecoder as Polyfill } from 'string_decoder/';
import { toBuffer } from './common/bytes.ts';

/**
 * Adds base64url and input other than a `Buffer` to the polyfill. It is an ordinary function,
 * because packages inherit with `StringDecoder.call(this)`.
 */
function StringDecoder(this: Polyfill, encoding?: string): void {
  const urlSafe = encoding?.toLowerCase() === 'base64url';
  Reflect.apply(Polyfill, this, [urlSafe ? 'base64' : encoding]);
  const { write, end } = this;
  const spell = (text: string): string =>
    urlSafe ? text.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '') : text;
  this.write = (data) =>
    typeof data === 'string' ? data : spell(write.call(this, toBuffer('buf', data)));
  this.end = (data) => spell(end.call(this, data));
}

StringDecoder.prototype = Polyfill.prototype;

export default { StringDecoder };
