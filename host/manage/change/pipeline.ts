import { isDeepStrictEqual } from 'node:util';
import { completeLock, readBundleFacts } from '../../store/bundles.ts';
import { updatePlugin } from '../../store/plugins.ts';
import type { Operation } from '../access/operation.ts';
import { keepsCode, missingRequirements } from './1-build.ts';
import { planOf } from './2-plan.ts';
import { requireApproval, requireRights } from './3-consent.ts';
import { commit } from './5-commit.ts';
import { type Addition, sourceToFollow } from './addition.ts';
import { changeRecords } from './record.ts';
import type { InstallOptions, Plan } from './types.ts';

/** Adds the requirements that an addition lacks, makes the plan, has it approved, and commits. */
export async function carryOut(
  operation: Operation,
  main: Addition,
  options: InstallOptions,
): Promise<Plan> {
  const { managed } = operation;
  const required =
    options.requirements === false
      ? []
      : await missingRequirements(operation, main.artifact, options.dryRun);
  const all = [...required, main];
  const plan = planOf(managed, main, all);
  plan.requirements = required.map((addition) => planOf(managed, addition, all));
  if (await changesNothing(operation, main)) plan.change = 'none';
  requireRights(operation, plan);
  if (options.dryRun) return plan;

  const additions = plan.change === 'none' ? required : all;
  const isAdopted = plan.change === 'none' && main.installed?.automatic && !main.automatic;
  if (additions.length > 0 || isAdopted) await requireApproval(plan, options.approve);
  if (additions.length > 0) {
    await commit(operation, { additions });
    for (const { name, warnings } of [...plan.requirements, plan]) {
      for (const message of warnings)
        managed.notifications.emit('warning', { plugin: name, message });
    }
  }
  if (plan.change === 'none') await takeInventory(operation, main);
  if (isAdopted) {
    await changeRecords(operation, plan.name, (sql) =>
      updatePlugin(sql, plan.name, { automatic: false }),
    );
  }
  return plan;
}

/** Whether an addition would leave the plugin's code as it is, and the range that it follows too. */
async function changesNothing(operation: Operation, addition: Addition): Promise<boolean> {
  const { installed, artifact } = addition;
  if (!installed || !(await keepsCode(operation, addition))) return false;
  const next = { name: installed.name, origin: artifact.origin };
  return isDeepStrictEqual(sourceToFollow(installed), sourceToFollow(next));
}

/** An update gives a plugin that 1.0 built its licences, even if its code stays as it is. */
async function takeInventory(
  { managed }: Operation,
  { installed, artifact }: Addition,
): Promise<void> {
  const { database } = managed;
  if (!installed || (await readBundleFacts(database, installed.bundle)).lock.inventory) return;
  await database.transaction((sql) => completeLock(sql, installed.bundle, artifact.lock));
}
