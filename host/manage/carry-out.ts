import { isDeepStrictEqual } from 'node:util';
import { updatePlugin } from '../store/plugins.ts';
import { commit } from './commit.ts';
import { requireApproval, requireRights } from './consent.ts';
import type { Operation } from './operation.ts';
import type { InstallOptions } from './options.ts';
import type { Plan } from './plan.ts';
import { planOf } from './planning.ts';
import { keepsCode, missingRequirements } from './prepare.ts';
import { sourceToFollow, type Step } from './step.ts';
import { changeRecords } from './turn.ts';

/** Adds the requirements that a step lacks, makes the plan, has it approved, and commits. */
export async function carryOut(
  operation: Operation,
  main: Step,
  options: InstallOptions,
): Promise<Plan> {
  const { parts } = operation;
  const required =
    options.requirements === false
      ? []
      : await missingRequirements(operation, main.artifact, options.dryRun);
  const all = [...required, main];
  const plan = planOf(parts, main, all);
  plan.requirements = required.map((step) => planOf(parts, step, all));
  if (await changesNothing(operation, main)) plan.change = 'none';
  requireRights(operation, plan);
  if (options.dryRun) return plan;

  const steps = plan.change === 'none' ? required : all;
  const isAdopted = plan.change === 'none' && main.installed?.automatic && !main.automatic;
  if (steps.length > 0 || isAdopted) await requireApproval(plan, options.approve);
  if (steps.length > 0) {
    await commit(operation, { steps });
    for (const { name, warnings } of [...plan.requirements, plan]) {
      for (const message of warnings) parts.events.emit('warning', { plugin: name, message });
    }
  }
  if (isAdopted) {
    await changeRecords(operation, plan.name, (sql) =>
      updatePlugin(sql, plan.name, { automatic: false }),
    );
  }
  return plan;
}

/** Whether a step would leave the plugin's code as it is, and the range that it follows too. */
async function changesNothing(operation: Operation, step: Step): Promise<boolean> {
  const { installed, artifact } = step;
  if (!installed || !(await keepsCode(operation, step))) return false;
  const next = { name: installed.name, origin: artifact.origin };
  return isDeepStrictEqual(sourceToFollow(installed), sourceToFollow(next));
}
