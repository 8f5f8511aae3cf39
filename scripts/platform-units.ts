import { readdir } from 'node:fs/promises';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { build, type Plugin } from 'esbuild';
import { CORE_UNIT, UNIT_PREFIX } from '../sdk/wire/messages.ts';
import { definitions, fillingOf } from './platform-gaps.ts';

const PLATFORM = path.resolve('sdk/platform');
const CORE = path.resolve('sdk/guest/core.ts');

export interface Bundle {
  code: string;
  /** The files that went into it. */
  inputs: string[];
}

/** Each unit by its file name. Its code is a script whose value is `(require, module) => void`. */
export async function buildUnits(): Promise<Map<string, Bundle>> {
  const units = new Map<string, string>([[CORE, CORE_UNIT]]);
  for (const group of ['web', 'node']) {
    for (const file of await readdir(path.join(PLATFORM, group))) {
      if (/(?<!\.d)\.ts$/.test(file))
        units.set(path.join(PLATFORM, group, file), `${group}/${file.slice(0, -3)}`);
    }
  }
  const own = [...units].filter(([file]) => file !== CORE);
  const built = own.map(
    async ([file, name]) =>
      [`${name.replace('/', '.')}.js`, await buildUnit(file, name, units)] as const,
  );
  return new Map(await Promise.all(built));
}

async function buildUnit(file: string, name: string, units: Map<string, string>): Promise<Bundle> {
  const { outputFiles, metafile } = await build({
    entryPoints: [file],
    bundle: true,
    write: false,
    metafile: true,
    format: 'cjs',
    platform: 'browser',
    target: 'node24',
    minifyWhitespace: true,
    minifySyntax: true,
    tsconfigRaw: {},
    define: definitions[name] ?? {},
    footer: { js: fillingOf(name) },
    plugins: [shareUnits(units)],
  });
  const code = outputFiles.map((output) => output.text).join('');
  return {
    code: `(function (require, module) {'use strict';${code}\n})\n//# sourceURL=plugpen:${name}`,
    inputs: Object.keys(metafile.inputs),
  };
}

/** Leaves other units, the guest's core and Node's modules to be supplied at run time. */
function shareUnits(units: Map<string, string>): Plugin {
  return {
    name: 'share-units',
    setup(builder) {
      builder.onResolve({ filter: /./ }, ({ path: specifier, resolveDir, kind }) => {
        if (kind === 'entry-point') return undefined;
        if (isBuiltin(specifier)) return { path: specifier, external: true };
        const unit = specifier.startsWith('.')
          ? units.get(path.resolve(resolveDir, specifier))
          : undefined;
        return unit === undefined ? undefined : { path: UNIT_PREFIX + unit, external: true };
      });
    },
  };
}
