/**
 * Imported bytes are Base64 text. The engine reads a literal again for each function around it, at
 * the plugin's cost, so large ones are moved to the outermost function.
 */
import type { Metafile } from 'esbuild';

const MIN_MOVED_BYTES = 2 ** 16;
const DECODING = /(?<== __toBinary\d{0,9}\()"[^"\n]*"/g;

/** `declarations` is one line, and `code` keeps all of its own. */
export function hoistBytes(
  source: string,
  { inputs }: Metafile,
): { declarations: string; code: string } {
  const lengths = Object.entries(inputs)
    .filter(([, input]) => input.with?.['type'] === 'bytes' && input.bytes >= MIN_MOVED_BYTES)
    .map(([, { bytes }]) => 4 * Math.ceil(bytes / 3) + '""'.length);
  if (lengths.length === 0) return { declarations: '', code: source };
  const declarations: string[] = [];
  const code = source.replace(DECODING, (literal) => {
    if (!lengths.includes(literal.length)) return literal;
    const name = `__plugpen_bytes${declarations.length}`;
    declarations.push(`var ${name} = ${literal};`);
    return name;
  });
  return { declarations: declarations.join(''), code };
}
