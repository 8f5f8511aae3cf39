import { PlugpenError } from '../../../sdk/errors.ts';
import { forgetKept, readKept, usageOf } from '../../store/spaces.ts';
import type { StorageUsage } from '../../store/usage.ts';
import type { Operation } from '../access/operation.ts';
import { commit } from '../change/5-commit.ts';
import type { Removal, UninstallReport } from '../change/removal.ts';
import type { UninstallOptions } from './options.ts';

export async function uninstall(
  operation: Operation,
  name: string,
  options: UninstallOptions,
): Promise<UninstallReport> {
  const removals = (): Removal[] => {
    operation.target(name);
    const names = operation.managed.catalog.withDependants([name]);
    const dependants = names.filter((other) => other !== name);
    if (dependants.length > 0 && !options.cascade) {
      const message = `"${name}" is required by ${dependants.join(', ')}.`;
      throw new PlugpenError('STILL_REQUIRED', message);
    }
    return names.map((one) => ({
      record: operation.target(one).record,
      keepData: options.keepData ?? false,
    }));
  };
  const { removed, swept } = await commit(operation, { removals });
  const report = removed.find((one) => one.name === name) as UninstallReport;
  return {
    ...report,
    downloads: swept.downloads,
    others: removed.filter((one) => one !== report),
    warnings: [...report.warnings, ...swept.warnings],
  };
}

/** Deletes the data that an uninstall kept. */
export async function purge(operation: Operation, name: string): Promise<StorageUsage> {
  operation.authority.requirePlugin(name);
  let usage: StorageUsage = { keys: 0, bytes: 0 };
  await commit(operation, {
    async also(sql) {
      const kept = (await readKept(sql)).get(name);
      if (!kept) {
        throw new PlugpenError('NOT_INSTALLED', `No data is kept for a plugin "${name}".`, {
          hint: 'Only what an uninstall kept can be purged. Uninstall a plugin to remove its data.',
        });
      }
      usage = await usageOf(sql, kept.space);
      await forgetKept(sql, name);
      await operation.audit(sql, name);
    },
  });
  return usage;
}
