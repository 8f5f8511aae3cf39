import type { Storage } from '../../sdk/context.ts';
import { areaOf } from '../capabilities/areas.ts';
import { storageIn } from '../capabilities/variables.ts';
import type { Parts } from '../parts.ts';

/** The space is looked up each time, because an update moves the plugin to another. */
export function storageOf(parts: Parts, plugin: string, owner: string): Storage {
  return storageIn(parts, 'storage', () => {
    const { space, limits } = parts.catalog.require(plugin).plugin.program;
    return areaOf({ space, owner }, limits);
  });
}
