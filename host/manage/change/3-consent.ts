import { PlugpenError } from '../../../sdk/errors.ts';
import type { Operation } from '../access/operation.ts';
import { type Approve, newGrants, type Plan } from './types.ts';

/** Fails unless the plan is within the caller's rights. */
export function requireRights({ authority }: Operation, plan: Plan): void {
  for (const { name } of [plan, ...plan.requirements]) authority.requirePlugin(name);
  for (const grant of newGrants(plan)) authority.requireGrant(grant);
}

export async function requireApproval(plan: Plan, approve: Approve | undefined): Promise<void> {
  const what = `${plan.name}@${plan.version}`;
  if (approve) {
    if ((await approve(structuredClone(plan))) === true) return;
    throw new PlugpenError('APPROVAL_REQUIRED', `The plan for ${what} was not approved.`, {
      hint: 'Nothing was changed. Approve the plan to go ahead.',
    });
  }
  const wanted = newGrants(plan);
  if (wanted.length > 0)
    throw new PlugpenError('APPROVAL_REQUIRED', `${what} asks for ${wanted.join(', ')}.`);
}
