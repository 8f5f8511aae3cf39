/** Bundles the operator's console for the browser. */
import { writeFile } from 'node:fs/promises';
import { build } from 'esbuild';
import { noticesFor } from './notices.ts';

const { metafile } = await build({
  entryPoints: ['main.ts', 'style.css', 'index.html', 'icon.svg'].map(
    (file) => `host/server/console/${file}`,
  ),
  outdir: 'dist/console',
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  format: 'esm',
  target: 'es2023',
  metafile: true,
});
await writeFile(
  'dist/console/THIRD-PARTY-NOTICES.txt',
  await noticesFor(Object.keys(metafile.inputs)),
);
