import type { Grant } from '../../../sdk/capabilities/declare.ts';
import { messageOf } from '../../../sdk/errors.ts';
import { targetOf } from '../../../sdk/wire/messages.ts';
import { grantsOf } from '../../catalog/grants.ts';
import { dependantsOf } from '../../catalog/requirements.ts';
import { readBundleFacts, readCode, readMap } from '../../store/bundles.ts';
import { deleteJobsIn } from '../../store/jobs.ts';
import { deletePlugin, type PluginRecord } from '../../store/plugins.ts';
import { createSpace, keep, usageOf } from '../../store/spaces.ts';
import type { Sql } from '../../store/sql/database.ts';
import type { StorageUsage } from '../../store/usage.ts';
import type { Operation } from '../access/operation.ts';
import { runLifecycle } from './4-trial.ts';
import { type Addition, sourceOf } from './addition.ts';

export interface Removal {
  record: PluginRecord;
  keepData: boolean;
}

/** What an uninstall removed. */
export interface UninstallReport {
  name: string;
  version: string;
  bundleBytes: number;
  /** What it had stored, which is still there if `keptData`. */
  storage: StorageUsage;
  keptData: boolean;
  grants: Grant[];
  downloads: { count: number; bytes: number };
  /** The plugins that went with it: those that required it, and those that only it required. */
  others: UninstallReport[];
  /** What went wrong on the way. None of it kept the plugin from being removed. */
  warnings: string[];
}

/** The plugins that came only as requirements, and that these changes leave with no user. */
export function orphanedBy(
  { managed, authority }: Operation,
  removals: Removal[],
  additions: Addition[],
): Removal[] {
  const after = new Map(managed.catalog.records().map(({ name, manifest }) => [name, manifest]));
  for (const { record } of removals) after.delete(record.name);
  for (const { artifact } of additions) after.set(artifact.manifest.name, artifact.manifest);

  // An update is not asked for in order to delete data, so an orphan of one keeps its own.
  const losers = [
    ...removals,
    ...additions.flatMap(({ installed }) =>
      installed ? [{ record: installed, keepData: true }] : [],
    ),
  ];
  const orphans: Removal[] = [];
  for (const { record: loser, keepData } of losers) {
    for (const name of Object.keys(loser.manifest.plugpen.requires)) {
      const record = managed.catalog.find(name)?.record;
      if (!record?.automatic || !after.has(name) || !authority.mayManage(name)) continue;
      if (additions.some((addition) => addition.artifact.manifest.name === name)) continue;
      if (dependantsOf(name, [...after.values()]).length > 0) continue;
      after.delete(name);
      orphans.push({ record, keepData });
      losers.push({ record, keepData });
    }
  }
  return orphans;
}

/** Runs the plugin's `uninstall`, whatever comes of it. It works on a copy, since the removal may yet fail. */
export async function prepareRemoval(
  operation: Operation,
  { record, keepData }: Removal,
): Promise<UninstallReport> {
  const { name, manifest, bundle } = record;
  const { database } = operation.managed;
  const report: UninstallReport = {
    name,
    version: manifest.version,
    bundleBytes: 0,
    storage: await usageOf(database, record.space),
    keptData: keepData,
    grants: grantsOf(manifest, operation.managed.options.services),
    downloads: { count: 0, bytes: 0 },
    others: [],
    warnings: [],
  };
  try {
    const { size, handlers } = await readBundleFacts(database, bundle);
    report.bundleBytes = size;
    if (!handlers.includes(targetOf('lifecycle', 'uninstall'))) return report;
    if (record.denial) {
      report.warnings.push(`Its uninstall function was not run: ${record.denial}.`);
      return report;
    }
    const space = await database.transaction((sql) =>
      createSpace(sql, name, manifest.version, record.space),
    );
    const subject = {
      manifest,
      space,
      saved: record.settings,
      readCode: () => readCode(database, bundle),
      readMap: () => readMap(database, bundle),
    };
    await runLifecycle(operation, subject, 'uninstall');
  } catch (error) {
    report.warnings.push(messageOf(error));
  }
  return report;
}

export async function remove(
  operation: Operation,
  sql: Sql,
  { record, keepData }: Removal,
): Promise<void> {
  const { name, space, origin, manifest } = record;
  await deletePlugin(sql, name);
  await deleteJobsIn(sql, space);
  if (keepData) await keep(sql, { plugin: name, space, source: sourceOf(origin) });
  const detail = `${manifest.version} removed${keepData ? ', its data kept' : ''}`;
  await operation.audit(sql, name, detail);
}
