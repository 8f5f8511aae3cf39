import { hasCode, PlugpenError } from '../../sdk/errors.ts';
import { runSession } from '../fetch/session.ts';
import { printable } from '../formats/text.ts';
import type { SourcePolicy } from '../policy/policy.ts';
import { RuledOut } from '../policy/rules.ts';
import { isPackageName } from '../tree/edges.ts';

/**
 * The versions that an install of `range` and of `latest` would pick. One is undefined when no
 * version fits or the policy rules out all that do. A name that cannot be looked up is an error.
 */
export async function lookUpVersions(
  name: string,
  range: string,
  { policy, signal }: { policy: SourcePolicy; signal?: AbortSignal | undefined },
): Promise<{ wanted: string | undefined; latest: string | undefined }> {
  if (!isPackageName(name)) {
    throw new PlugpenError('SPEC_INVALID', `"${printable(name)}" is not a package name`);
  }
  return runSession({ policy, limits: policy.installLimits, signal }, async ({ client }) => {
    await client.packument(name);
    const pick = (wanted: string): Promise<string | undefined> =>
      client.release(name, wanted).then(({ version }) => version, ignoreUnavailable);
    return { wanted: await pick(range), latest: await pick('latest') };
  });
}

function ignoreUnavailable(error: unknown): undefined {
  const notFound = hasCode(error, 'PACKAGE_NOT_FOUND');
  if (!notFound && !(error instanceof RuledOut)) throw error;
}
