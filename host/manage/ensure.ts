import { isDeepStrictEqual } from 'node:util';
import { parseSource } from '../../registry/source.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { carryOut } from './carry-out.ts';
import { configure } from './configure.ts';
import type { Operation } from './operation.ts';
import type { EnsureOptions } from './options.ts';
import type { Plan } from './plan.ts';
import { build, stepFor } from './prepare.ts';
import { sweepingOnFailure } from './sweep.ts';

/** For an application that states its plugins at every start, on any number of hosts at once. */
export async function ensure(
  operation: Operation,
  spec: string,
  options: EnsureOptions,
): Promise<Plan> {
  const { parts, authority } = operation;
  const { settings, dryRun } = options;
  if (settings) authority.requireOperation('configure');
  const plan = await sweepingOnFailure(parts, async () => {
    const artifact = await build(operation, parseSource(spec, process.cwd()), { dryRun });
    const attempt = async (): Promise<Plan> => {
      const step = await stepFor(operation, artifact, false);
      if (step.installed) authority.requireOperation('update');
      return carryOut(operation, step, options);
    };
    return attempt().catch((error: unknown) => {
      const overtaken =
        error instanceof PlugpenError && ['ALREADY_INSTALLED', 'CONFLICT'].includes(error.code);
      if (!overtaken) throw error;
      return attempt();
    });
  });
  if (!settings || dryRun) return plan;

  const saved = parts.catalog.require(plan.name).record.settings;
  const resets = Object.fromEntries(Object.keys(saved).map((key) => [key, undefined]));
  if (!isDeepStrictEqual(saved, settings))
    await configure(operation, plan.name, { ...resets, ...settings });
  return plan;
}
