import { readTsconfig } from '../bundle/tsconfig.ts';
import type { PackageFiles } from '../contents/files.ts';
import { printable } from '../formats/text.ts';
import { objectIn } from './declared.ts';
import type { LocalPackage } from './local-packages.ts';

const SOURCE_ENTRY = /(?<!\.d)\.(?:[cm]?ts|[jt]sx)"/;
const HARMLESS = ['target', 'verbatimModuleSyntax'];

/** A local package's TypeScript is compiled by the plugin's options, whatever its own are. */
export function warnOfOtherOptions(
  files: PackageFiles,
  local: LocalPackage[],
  warnings: Set<string>,
): void {
  for (const pkg of local) {
    const { main, exports } = objectIn(pkg.files.get('package.json'));
    if (!SOURCE_ENTRY.test(JSON.stringify([main, exports]))) continue;
    const used: Record<string, unknown> = readTsconfig(files).emit;
    for (const [option, value] of Object.entries(readTsconfig(pkg.files).emit)) {
      if (HARMLESS.includes(option) || used[option] === value) continue;
      warnings.add(
        `The tsconfig.json of ${printable(pkg.place)} sets ${option}, but only the plugin's counts. Set it there too.`,
      );
    }
  }
}
