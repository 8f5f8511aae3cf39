import { bundledIn } from '../contents/bundled.ts';
import type { PackageFiles } from '../contents/files.ts';
import {
  type DependencyFields,
  readDependencyFields,
  readPackageJson,
} from '../formats/package-json.ts';
import { printable } from '../formats/text.ts';
import { bundledNames, type Edge, edgesOf, fits, isPackageName, wantedBy } from './edges.ts';

/** A package with those that came inside it. Its edges are what they leave to be fetched. */
export interface Packed {
  name: string;
  version: string;
  files: PackageFiles;
  fields: DependencyFields;
  edges: Edge[];
  bundled: Map<string, Packed>;
}

interface Folder {
  packed: Packed;
  present: Map<string, PackageFiles>;
  outer?: Folder;
}

/**
 * A package in `node_modules` counts as bundled if it is listed as such, if no registry could serve
 * its spec, or if another bundled package needs it.
 */
export function unpack(found: Omit<Packed, 'edges' | 'bundled'>, isPlugin: boolean): Packed {
  const subject = `${found.name}@${found.version}`;
  const top = folderOf(found);
  const folders = [top];
  const listed = new Set(bundledNames(found.fields));
  const declared = edgesOf(found.fields, subject);
  for (const { alias, spec } of declared) {
    if (listed.has(alias) || !wantedBy(alias, spec)) take(top, alias);
  }
  const taken = new Set(top.packed.bundled.keys());
  for (const folder of folders) {
    if (folder === top) continue;
    folder.packed.edges = edgesOf(folder.packed.fields, subject)
      .filter(({ alias }) => !take(folder, alias))
      .map((edge) => (isPlugin ? edge : { ...edge, spare: true }));
  }
  top.packed.edges = declared
    .filter(({ alias, spec }) => {
      const inner = top.packed.bundled.get(alias);
      return !inner || !(taken.has(alias) || fits(inner, wantedBy(alias, spec)));
    })
    .map((edge) => (listed.has(edge.alias) && !isPlugin ? { ...edge, spare: true } : edge));
  return top.packed;

  /** Finds `alias` as Node would, and marks it as bundled. */
  function take(folder: Folder | undefined, alias: string): boolean {
    if (!folder || !isPackageName(alias)) return false;
    const files = folder.present.get(alias);
    if (!files) return take(folder.outer, alias);
    if (folder.packed.bundled.has(alias)) return true;
    const [bytes, shown] = [files.get('package.json'), printable(`${alias} in ${subject}`)];
    const { name = alias, version = '' } = readPackageJson(bytes, `The package.json of ${shown}`);
    const fields = readDependencyFields(bytes, shown);
    const inner = folderOf({ name: printable(name), version: printable(version), files, fields });
    folder.packed.bundled.set(alias, inner.packed);
    folders.push({ ...inner, outer: folder });
    return true;
  }
}

function folderOf(found: Omit<Packed, 'edges' | 'bundled'>): Folder {
  return { packed: { ...found, edges: [], bundled: new Map() }, present: bundledIn(found.files) };
}
