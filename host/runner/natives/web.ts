import type { Natives } from './native.ts';
import { randomBytes, subtle, supports } from './web/crypto.ts';
import { decodeText, encodingOf } from './web/text.ts';
import { changeUrl, parseUrl } from './web/url.ts';

export const webNatives: Natives = {
  sync: {
    'crypto.random': randomBytes,
    'crypto.supports': supports,
    'text.decode': decodeText,
    'text.encoding': encodingOf,
    'url.change': changeUrl,
    'url.parse': parseUrl,
  },
  async: { 'crypto.subtle': subtle },
};
