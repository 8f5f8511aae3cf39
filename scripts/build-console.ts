/** Bundles the operator's console for the browser. */
import { build } from 'esbuild';

await build({
  entryPoints: ['main.ts', 'style.css', 'index.html', 'icon.svg'].map(
    (file) => `host/server/console/${file}`,
  ),
  outdir: 'dist/console',
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  format: 'esm',
  target: 'es2023',
});
