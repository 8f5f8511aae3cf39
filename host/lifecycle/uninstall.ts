import { messageOf } from '../../sdk/errors.ts';
import { confinementOf } from '../options.ts';
import type { Parts } from '../parts.ts';
import {
  deletePlugin,
  notInstalled,
  type PluginRecord,
  readBundleFacts,
  readCode,
  readRecord,
} from '../store/plugins.ts';
import { dropUnusedSpaces, type StorageUsage, usageOf } from '../store/spaces.ts';
import { grantsOf } from './plan.ts';
import { sweep } from './sweep.ts';
import { withTrial } from './trial.ts';

/** What went. */
export interface UninstallReport {
  name: string;
  version: string;
  bundleBytes: number;
  storage: StorageUsage;
  grants: string[];
  downloads: { count: number; bytes: number };
  /** What went wrong on the way. None of it kept the plugin from being removed. */
  warnings: string[];
}

export function uninstall(parts: Parts, name: string): Promise<UninstallReport> {
  const { database } = parts.store;
  return database.exclusive(async () => {
    const record = await readRecord(database, name);
    if (!record) throw notInstalled(name);
    const report = await parts.catalog.change(name, () => remove(parts, record));

    try {
      const { downloads, erased } = await sweep(parts);
      report.downloads = downloads;
      if (!erased)
        report.warnings.push(
          "Deleted bytes stay in the database's log while another process reads it.",
        );
    } catch (error) {
      report.warnings.push(messageOf(error));
    }
    return report;
  });
}

async function remove(
  { options, store, supervisor }: Parts,
  record: PluginRecord,
): Promise<UninstallReport> {
  const { name, manifest, space } = record;
  const { database } = store;
  const warnings: string[] = [];
  const program = {
    ...confinementOf(options, name),
    manifest,
    space,
    readCode: () => readCode(database, record),
  };
  await withTrial(supervisor, program, (trial) => trial.run('uninstall')).catch((error: unknown) =>
    warnings.push(messageOf(error)),
  );
  await store.writes.flush();

  return database.transaction(async (sql) => {
    const report = {
      name,
      version: manifest.version,
      bundleBytes: (await readBundleFacts(sql, record)).size,
      storage: await usageOf(sql, space),
      grants: grantsOf(manifest).map(([id]) => id),
      downloads: { count: 0, bytes: 0 },
      warnings,
    };
    await deletePlugin(sql, name);
    await dropUnusedSpaces(sql);
    return report;
  });
}
