/** What the build adds to the platform's units, so that each has all the names of Node's module. */
import { execFileSync } from 'node:child_process';
import { constants } from 'node:zlib';
import { nodeModules } from '../sdk/platform/node.ts';
import type { Census } from '../sdk/platform/node/gaps/census.ts';
import { UNIT_PREFIX } from '../sdk/wire/messages.ts';

const modules = JSON.parse(
  execFileSync(process.execPath, ['--no-warnings', 'scripts/node-census.ts'], { encoding: 'utf8' }),
) as Census[];

const rare = modules.filter((census) => !unitOf(census));

/** The globals that each unit declares, as esbuild's `define` takes them. */
export const definitions: Record<string, Record<string, string>> = {
  'node/rare-modules': { RARE_MODULES: JSON.stringify(rare) },
  'node/module': { RARE_NAMES: JSON.stringify(rare.map(({ module }) => module)) },
  // JSON has no Infinity, which is the value of Z_MAX_CHUNK.
  'node/zlib': { ZLIB_CONSTANTS: JSON.stringify(constants).replace(':null', ':1e999') },
};

/** The code with which a unit ends, if it is a module. */
export function fillingOf(unit: string): string {
  const census = modules.find(
    (candidate) => unitOf(candidate) === unit && candidate.module !== 'sys',
  );
  if (!census) return '';
  return `;require('${UNIT_PREFIX}node/gaps').fill(module.exports.default,${JSON.stringify(census)})`;
}

function unitOf({ module }: Census): string | undefined {
  return nodeModules[module.replace(/^node:/, '')];
}
