import { expect, test } from 'vitest';
import { decodeText } from '../../../registry/formats/text.ts';

const FILE = { name: 'notes.txt', code: 'ARGUMENT_INVALID' } as const;
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

test.each(['{"a":"café 😀"}\r\n', 'Привет, мир', '7'])(
  '%j is read in each Unicode form',
  (text) => {
    for (const marked of [text, `\ufeff${text}`]) {
      for (const bytes of [Buffer.from(marked), utf16(marked), utf16(marked).swap16()]) {
        expect(decodeText(bytes, FILE)).toBe(text);
      }
    }
  },
);

test.each(['', 'a real \ufffd', 'one\0two\0three\0'])('%j stays UTF-8', (text) => {
  expect(decodeText(Buffer.from(text), FILE)).toBe(text);
});

test.each([
  [/line 3 .* Windows-1252/, Buffer.from('a\r\nb\r\ncafé\r\nné', 'latin1')],
  [/line 2 /, Buffer.concat([Buffer.from('\ufeffé\ufffd\n'), Buffer.of(0x93, 0xfa)])],
  [/UTF-32/, Buffer.of(0xff, 0xfe, 0, 0, 0x61, 0, 0, 0)],
  [/UTF-32/, Buffer.of(0, 0, 0, 0x61)],
  [/UTF-16, but is damaged/, utf16('\ufeffabc').subarray(0, -1)],
  [/UTF-16 without a byte order mark/, utf16('あいうえお\n')],
])('a saved file is refused with %s', (fault, bytes) => {
  expect(() => decodeText(bytes, FILE)).toThrow(fault);
  expect(() => decodeText(bytes, FILE)).toThrow(/^notes\.txt /);
});

test('other bytes are read as Node reads them', () => {
  const bytes = Buffer.from('café', 'latin1');
  expect(decodeText(bytes)).toBe(bytes.toString());
});
