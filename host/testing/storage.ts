import type { Storage } from '../../sdk/api/context.ts';
import type { Assembly } from '../assemble.ts';
import { areaOf } from '../capabilities/areas.ts';
import { storageIn } from '../capabilities/variables.ts';

/** The space is looked up each time, because an update moves the plugin to another. */
export function storageOf(assembly: Assembly, plugin: string, owner: string): Storage {
  return storageIn(assembly, 'storage', () => {
    const { space, limits } = assembly.catalog.require(plugin).plugin.program;
    return areaOf({ space, owner }, limits);
  });
}
