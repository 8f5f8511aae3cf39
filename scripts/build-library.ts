/**
 * Builds the package's entry points. The code is CommonJS, which every Node and every tool can
 * load, and the ES modules only pass it on. So an application that loads it both ways has one copy.
 */
import { execFileSync } from 'node:child_process';
import { readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import path from 'node:path';
import { build, type Plugin } from 'esbuild';
import { noticesFor } from './notices.ts';

const require = createRequire(import.meta.url);
const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(
  await readFile('package.json', 'utf8'),
);
/** The rest are bundled: those that are ES modules only, or that require one. */
const external = Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies });

/** The source of each public entry point, which its types come from. */
const PUBLIC = { index: 'host', sdk: 'sdk', server: 'host/server', testing: 'host/testing' };
const ERRORS = path.resolve('sdk/errors.ts');

const oneErrorClass: Plugin = {
  name: 'one PlugpenError for all entry points',
  setup({ onResolve }) {
    onResolve({ filter: /\/errors\.ts$/ }, ({ kind, path: file, resolveDir }) =>
      kind !== 'entry-point' && path.resolve(resolveDir, file) === ERRORS
        ? { path: './errors.cjs', external: true }
        : undefined,
    );
  },
};

const lateRequire: Plugin = {
  name: 'require in place of import(), which Jest refuses',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[^.]/ }, ({ kind, path: name }) =>
      kind === 'dynamic-import' ? { path: name, namespace: 'late' } : undefined,
    );
    onLoad({ filter: /^/, namespace: 'late' }, ({ path: name }) => ({
      contents: `module.exports = require(${JSON.stringify(name)})`,
      resolveDir: process.cwd(),
    }));
  },
};

const { metafile } = await build({
  entryPoints: {
    ...Object.fromEntries(
      ['index', 'server', 'testing', 'bin', 'library'].map((name) => [
        name,
        `scripts/entry-points/${name}.ts`,
      ]),
    ),
    sdk: 'sdk/index.ts',
    errors: ERRORS,
  },
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  bundle: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20.17',
  external: [...external, './library.cjs'],
  define: { 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename' },
  plugins: [oneErrorClass, lateRequire],
  metafile: true,
});
await writeFile('dist/THIRD-PARTY-NOTICES.txt', await noticesFor(Object.keys(metafile.inputs)));

execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
  stdio: 'inherit',
});
await writeFile('dist/types/package.json', '{ "type": "commonjs" }\n');
for (const [name, folder] of Object.entries(PUBLIC)) {
  const names = Object.keys(require(`../dist/${name}.cjs`)).join(', ');
  await writeFile(`dist/${name}.mjs`, `export { ${names} } from './${name}.cjs';\n`);
  await writeFile(`dist/${name}.d.mts`, `export * from './types/${folder}/index.js';\n`);
}
