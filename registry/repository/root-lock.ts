/** The part of a repository's package-lock.json that is one workspace's, as its own lock. */
import { posix } from 'node:path';
import { z } from 'zod';
import { PlugpenError } from '../../sdk/errors.ts';
import { own } from '../../sdk/parsing/own.ts';
import { decodeText } from '../formats/text.ts';
import { placesOf } from './copies.ts';
import { declaredSchema, namesNeeded } from './declared.ts';

const MAX_ENTRIES = 20_000;
const MAX_PLACE_LENGTH = 4096;

const entrySchema = z.looseObject({
  link: z.boolean().optional(),
  resolved: z.string().optional(),
});
const lockSchema = z.object({ packages: z.record(z.string(), entrySchema) });

/** Undefined if the lock is unreadable, or does not know the workspace at `route`. */
export function lockOfWorkspace(bytes: Buffer, route: string): Buffer | undefined {
  const all = packagesIn(bytes);
  const top = own(all, route);
  if (!top) return undefined;
  const placed = new Map([['.', { key: route, entry: top }]]);
  for (const [place, { key, entry }] of placed) {
    for (const name of namesNeeded(declaredSchema.parse(entry))) {
      const found = placesOf(name, key).find((it) => own(all, it));
      const link = own(all, found ?? '');
      if (!found || !link) continue;
      const target = link.link ? (link.resolved ?? '') : found;
      const seen = placesOf(name, place).find((it) => placed.has(it));
      if (target === route || (seen && placed.get(seen)?.key === target)) continue;
      const to = posix.join(seen ? place : '.', 'node_modules', name);
      if (placed.size > MAX_ENTRIES || to.length > MAX_PLACE_LENGTH) throw tooLarge();
      const local = link.link && { inBundle: true };
      placed.set(to, { key: target, entry: { ...own(all, target), ...local } });
    }
  }
  const packages = [...placed].map(([place, { entry }]) => [place === '.' ? '' : place, entry]);
  return Buffer.from(
    JSON.stringify({ lockfileVersion: 3, packages: Object.fromEntries(packages) }),
  );
}

function packagesIn(bytes: Buffer): z.output<typeof lockSchema>['packages'] {
  try {
    return lockSchema.parse(JSON.parse(decodeText(bytes))).packages;
  } catch {
    return {};
  }
}

function tooLarge(): PlugpenError {
  const message = `The repository's lock gives the plugin over ${MAX_ENTRIES} packages, or nests them too deeply.`;
  return new PlugpenError('PACKAGE_TOO_LARGE', message, { hint: 'Run `npm dedupe` there.' });
}
