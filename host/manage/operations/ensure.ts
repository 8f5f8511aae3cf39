import { isDeepStrictEqual } from 'node:util';
import { parseSource } from '../../../registry/formats/source.ts';
import { hasCode } from '../../../sdk/errors.ts';
import type { Operation } from '../access/operation.ts';
import { additionFor, build } from '../change/1-build.ts';
import { carryOut } from '../change/pipeline.ts';
import type { Plan } from '../change/types.ts';
import { configure } from './configure.ts';
import type { EnsureOptions } from './options.ts';

/** For an application that states its plugins at every start, on any number of hosts at once. */
export async function ensure(
  operation: Operation,
  spec: string,
  options: EnsureOptions,
): Promise<Plan> {
  const { managed, authority } = operation;
  const { settings, dryRun } = options;
  if (settings) authority.requireOperation('configure');
  const plan = await managed.sweeper.afterFailureOf(async () => {
    const artifact = await build(operation, parseSource(spec, process.cwd()), { dryRun });
    const attempt = async (): Promise<Plan> => {
      const addition = await additionFor(operation, artifact, false);
      if (addition.installed) authority.requireOperation('update');
      return carryOut(operation, addition, options);
    };
    return attempt().catch((error: unknown) => {
      // Another host got there first.
      if (!hasCode(error, 'ALREADY_INSTALLED', 'CONFLICT')) throw error;
      return attempt();
    });
  });
  if (!settings || dryRun) return plan;

  const saved = managed.catalog.require(plan.name).record.settings;
  const resets = Object.fromEntries(Object.keys(saved).map((key) => [key, undefined]));
  if (!isDeepStrictEqual(saved, settings))
    await configure(operation, plan.name, { ...resets, ...settings });
  return plan;
}
