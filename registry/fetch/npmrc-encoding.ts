import { readFile, stat } from 'node:fs/promises';
import { decodeText, encodingRefusal, type SavedFile } from '../formats/text.ts';

const MAX_NPMRC_BYTES = 4 * 1024 * 1024;

/** The lines that decide where a request goes, and what it carries. */
const USED_SETTING =
  /^(?:\xef\xbb\xbf)?\s*["']?(?:\/\/|@|(?:registry|replace-registry-host|ca|cafile|cert|key|strict-ssl|(?:https-|no)?proxy|userconfig|globalconfig)[\s"'=[])/;

/**
 * npm reads every .npmrc as UTF-8. It skips one in UTF-16, and then asks the wrong registry, so that
 * is refused here. A stray byte is refused only in a setting that is used.
 */
export async function checkNpmrcEncoding(name: string): Promise<void> {
  const stats = await stat(name).catch(() => undefined);
  if (!stats?.isFile()) return;
  const file: SavedFile = { name, code: 'REGISTRY_FAILED' };
  if (stats.size > MAX_NPMRC_BYTES) throw encodingRefusal(file, 'is too large to be an .npmrc');
  const bytes = await readFile(name).catch(() => Buffer.alloc(0));
  if (bytes.includes(0))
    throw encodingRefusal(file, 'is in UTF-16 or UTF-32, which npm cannot read');
  const lines = bytes.toString('latin1').split(/\r\n?|\n/);
  // Blanked, not dropped, so that a refusal counts lines as an editor does.
  const used = lines.map((line) => (USED_SETTING.test(line) ? line : ''));
  decodeText(Buffer.from(used.join('\n'), 'latin1'), file);
}
