import { z } from 'zod';
import { PlugpenError } from '../../sdk/errors.ts';
import { manifestsWithin } from '../contents/bundled.ts';
import type { Lock } from '../formats/artifact.ts';
import { decodePackageJson } from '../formats/package-json.ts';
import { printable } from '../formats/text.ts';
import { nodesOf, type TreeNode } from './node.ts';

const MAX_CARRIED = 10_000;

/** Old packages write `{ type, url }`, or a list of those to choose from. */
const licenseSchema = z.union([
  z.string(),
  z.object({ type: z.string() }).transform((it) => it.type),
]);
const licensesSchema = z
  .union([licenseSchema, z.array(licenseSchema).transform((all) => all.join(' OR '))])
  .optional()
  .catch(undefined);
const text = z.string().optional().catch(undefined);
const statedSchema = z.object({
  name: text,
  version: text,
  license: licensesSchema,
  licenses: licensesSchema,
});

type Stated = z.output<typeof statedSchema>;

/** The licence of the plugin and of each download, and the packages that came inside it. */
export function inventoryOf(root: TreeNode): NonNullable<Lock['inventory']> {
  let count = 0;
  const tarballs = nodesOf(root).filter((node) => node === root || node.download);
  const entries = tarballs.map(({ key, files }) => {
    const within = manifestsWithin(files);
    if ((count += within.length) > MAX_CARRIED) throw tooMany(key);
    const carried = within
      .toSorted((a, b) => (a.file < b.file ? -1 : 1))
      .map(({ folder, bytes }) => {
        const stated = statedIn(bytes);
        const [name, version] = [printable(stated.name || folder), printable(stated.version ?? '')];
        return { name, version, license: licenseOf(stated) };
      });
    const license = licenseOf(statedIn(files.get('package.json')));
    return [key, { license, ...(carried.length > 0 && { carried }) }] as const;
  });
  return Object.fromEntries(entries.toSorted(([a], [b]) => (a < b ? -1 : 1)));
}

function licenseOf({ license, licenses }: Stated): string | undefined {
  return printable(license ?? licenses ?? '').trim() || undefined;
}

/** A package.json that nothing imports may be broken, and then says nothing. */
function statedIn(bytes: Uint8Array | undefined): Stated {
  try {
    return statedSchema.parse(decodePackageJson(bytes, 'PACKAGE_INVALID', 'package.json'));
  } catch {
    return {};
  }
}

function tooMany(key: string): PlugpenError {
  const message = `With ${key}, more than ${MAX_CARRIED} packages come inside other packages`;
  return new PlugpenError('PACKAGE_TOO_LARGE', message, {
    hint: 'Leave node_modules out of that package, or do without it.',
  });
}
