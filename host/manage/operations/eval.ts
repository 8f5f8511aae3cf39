import { PlugpenError } from '../../../sdk/errors.ts';
import { SCRIPT_NAME } from '../../../sdk/parsing/names.ts';
import { targetOf } from '../../../sdk/wire/messages.ts';
import { callPlugin } from '../../dispatch/chains/chain.ts';
import { hashOf } from '../../ground/hash.ts';
import type { Operation } from '../access/operation.ts';
import { buildFrom } from '../change/1-build.ts';
import { subjectOf, withTrial } from '../change/4-trial.ts';
import type { EvalOptions } from './options.ts';

/** Runs a script in an isolate of its own. Only the audit log remembers it, and only by its hash. */
export async function evaluate(
  operation: Operation,
  source: string,
  options: EvalOptions,
): Promise<unknown> {
  const { managed, authority } = operation;
  const { readScript, SCRIPT_ACTION } = await import('../../../registry/index.ts');
  const script = readScript(source);
  const dependencies = {
    ...Object.fromEntries(script.packages.map((name) => [name, 'latest'])),
    ...options.dependencies,
  };
  for (const [name, range] of Object.entries(dependencies)) {
    authority.requireOperation('install');
    authority.requireSource({ kind: 'registry', name, range });
  }

  // It may do what the caller could grant to a plugin, to the plugins that the caller may manage.
  const plugins = managed.catalog
    .records()
    .map(({ name }) => name)
    .filter((name) => authority.mayManage(name) && authority.mayGrant(`plugin:${name}`));
  const variables = (['write', 'read'] as const).find((access) =>
    authority.mayGrant(`variables:${access}`),
  );
  const plugpen = { actions: { [SCRIPT_ACTION]: {} }, eventPrefix: 'Script' };
  const files = script.files({ name: SCRIPT_NAME, version: '0.0.0', dependencies, plugpen });
  const artifact = await buildFrom(operation, { kind: 'files', files }, { dryRun: true });
  artifact.manifest.plugpen.permissions = { plugins, variables };

  await managed.database.transaction((sql) =>
    operation.audit(sql, 'script', `SHA-256 ${hashOf(source)}`),
  );
  const call = { target: targetOf('actions', SCRIPT_ACTION), mode: 'answer' } as const;
  return withTrial(operation, subjectOf(artifact), (plugin) =>
    callPlugin(managed.supervisor, plugin, call, undefined),
  ).catch(reword);
}

/** To its caller it is a script, not a plugin with an action. */
function reword(error: unknown): never {
  if (!(error instanceof PlugpenError) || error.plugin !== SCRIPT_NAME) throw error;
  const message = error.message
    .replace(`The plugin "${SCRIPT_NAME}"`, 'The script')
    .replace(/ in actions\.\w+:/, ':');
  const hint = error.code === 'PLUGIN_THREW' ? 'Correct the script.' : error.hint;
  throw new PlugpenError(error.code, message, { hint, cause: error.cause });
}
