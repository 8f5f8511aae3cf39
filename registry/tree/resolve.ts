import { isDeepStrictEqual } from 'node:util';
import { PlugpenError } from '../../sdk/errors.ts';
import { printable } from '../formats/text.ts';
import { type TreeContext, withChain } from './context.ts';
import { listedEdges, wantedBy } from './edges.ts';
import { type Layout, layOut } from './layout/lay-out.ts';
import { chainOf } from './layout/place.ts';
import { isUnavailable, type LayoutContext } from './layout/places.ts';
import { neededIn, toTree } from './layout/to-tree.ts';
import { keyOf, type TreeNode } from './node.ts';
import { applyOverrides, type Override, readOverrides } from './overrides.ts';
import type { Packed } from './packed.ts';
import { PACKAGE_LOCK, type Pin, readPins, SHRINKWRAP, UNREAD_LOCKS } from './pins.ts';
import { Releases } from './releases.ts';

/** The tree that `npm install` would give a plugin whose package.json is `json`. */
export async function resolveTree(
  plugin: Packed,
  { json, isPublished }: { json: unknown; isPublished: boolean },
  outer: TreeContext,
): Promise<TreeNode> {
  const context = { ...outer, plugin, releases: new Releases(outer), read: new Map() };
  const overrides = readOverrides(json);
  checkOwnEdges(plugin, overrides);
  const pins = pinsOf(plugin, isPublished, outer.warnings);
  // Each further round has read a tarball that the last had not, and their number is limited.
  for (;;) {
    const layout = await layOut(overrides, pins, context);
    if (await readTarballs(layout, context)) return toTree(layout, context);
  }
}

function pinsOf(plugin: Packed, isPublished: boolean, warnings: Set<string>): Pin[] {
  const { files, edges } = plugin;
  const readable = isPublished ? [SHRINKWRAP] : [SHRINKWRAP, PACKAGE_LOCK];
  const file = readable.find((it) => files.has(it));
  if (file) return readPins(files, file, keyOf(plugin));
  const unread = [...UNREAD_LOCKS, PACKAGE_LOCK].filter((it) => files.has(it) && edges.length > 0);
  for (const lock of unread) {
    const advice = `Pin them in ${readable.at(-1)}.`;
    warnings.add(`${lock} is not read, so the dependencies may have other versions. ${advice}`);
  }
  return [];
}

function checkOwnEdges(plugin: Packed, overrides: Override): void {
  const edge = plugin.edges.find((it) => applyOverrides(overrides, it).spec !== it.spec);
  if (!edge) return;
  const alias = printable(edge.alias);
  const message = `The "overrides" in package.json contradict its own dependency on ${alias}`;
  throw new PlugpenError('MANIFEST_INVALID', message, {
    hint: `Give both the same range, or write the override as "$${alias}".`,
  });
}

/** Fills in the files. False if a tarball says more than its registry, which the layout went by. */
async function readTarballs(layout: Layout, context: LayoutContext): Promise<boolean> {
  const { releases, read } = context;
  let stands = true;
  const places = neededIn(layout);
  for (const { release } of places) if (release) void releases.download(release);
  for (const place of places) {
    const { release, pin } = place;
    if (!release) continue;
    const download = await releases.download(release).catch((error: unknown) => {
      place.missing = withChain(error, chainOf(place));
      if (!isUnavailable(error)) throw place.missing;
    });
    if (!download) continue;
    if (pin?.hash && !download.hasHash(pin.hash)) {
      const message = `${keyOf(place)} does not match its hash in the ${pin.source}`;
      throw new PlugpenError('INTEGRITY_MISMATCH', message, {
        hint: 'The package or the lock file has been changed. Find out which before using either.',
      });
    }
    read.set(keyOf(release), download);
    if (place.packed) continue;
    const { packed, fields } = download;
    place.packed = packed;
    const listed = [listedEdges(release, keyOf(release)), release.os, release.cpu];
    stands &&=
      isDeepStrictEqual([packed.edges, fields.os, fields.cpu], listed) &&
      packed.edges.every(({ alias, spec }) => wantedBy(alias, spec)) &&
      packed.bundled.size === 0 &&
      !packed.files.has(SHRINKWRAP);
  }
  return stands;
}
