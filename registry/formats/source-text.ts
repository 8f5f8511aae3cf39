import { isUtf8 } from 'node:buffer';
import type { Loader } from 'esbuild';
import { codePageFault, encodingOf } from './encoding.ts';
import { decodeText, encodingRefusal, type SavedFile } from './text.ts';

const STRAY = '__plugpen_stray_';

/** Like `decodeText`, for code. Stray bytes pass if all are in comments, where they do no harm. */
export async function decodeSource(
  bytes: Uint8Array,
  file: SavedFile,
  loader: Loader,
): Promise<string> {
  if (isUtf8(bytes) || encodingOf(bytes) !== 'utf-8') return decodeText(bytes, file);
  const text = decodeText(bytes);
  const marked = text
    .split('\n')
    .map((line, index) => line.replace(/\uFFFD+/g, `_${STRAY}${index + 1}_`))
    .join('\n');
  const { transform } = await import('esbuild');
  const options = { loader, legalComments: 'none', minifyWhitespace: true } as const;
  const compiled = await transform(marked, options).catch(() => undefined);
  if (!compiled) return decodeText(bytes, file);
  const line = new RegExp(`${STRAY}(\\d+)`).exec(compiled.code)?.[1];
  if (line) throw encodingRefusal(file, codePageFault(Number(line)));
  return text;
}
