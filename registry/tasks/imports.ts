import { build } from 'esbuild';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { printable } from '../formats/text.ts';
import { packageOf } from './script.ts';

/** What one file imports or requires: npm packages, and other files. It reads nothing else. */
export async function importsOf(
  source: string,
  file: string,
): Promise<{ packages: string[]; files: string[] }> {
  const { metafile } = await build({
    stdin: { contents: source, sourcefile: file, loader: /ts$/i.test(file) ? 'ts' : 'js' },
    bundle: true,
    external: ['*'],
    format: 'esm',
    write: false,
    metafile: true,
    logLevel: 'silent',
  }).catch((error: unknown) => {
    const fault = printable(messageOf(error).split('\n')[1] ?? messageOf(error));
    throw new PlugpenError('BUILD_FAILED', `The script is not valid: ${fault}`, {
      hint: 'Correct the script at that line and column.',
    });
  });
  const specifiers = Object.values(metafile.outputs).flatMap(({ imports }) =>
    imports.map(({ path }) => path),
  );
  return {
    packages: [...new Set(specifiers.flatMap((specifier) => packageOf(specifier) ?? []))].sort(),
    files: specifiers.filter((specifier) => /^[./]/.test(specifier)),
  };
}
