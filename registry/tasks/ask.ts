import { hasCode, messageOf, PlugpenError } from '../../sdk/errors.ts';
import type { RegistryClient } from '../fetch/client.ts';
import { runSession } from '../fetch/session.ts';
import type { SourcePolicy } from '../policy/policy.ts';

const TIMEOUT_MS = 30_000;

export interface AskOptions {
  policy: SourcePolicy;
  signal?: AbortSignal | undefined;
  timeoutMs?: number | undefined;
}

/** Puts a question to one registry. One that cannot answer is no failure: the result says why. */
export async function askRegistry<Answer>(
  { policy, signal, timeoutMs = TIMEOUT_MS }: AskOptions,
  question: (client: RegistryClient) => Promise<Answer>,
): Promise<{ answer: Answer; reason?: undefined } | { answer?: undefined; reason: string }> {
  const limits = { ...policy.installLimits, timeoutMs };
  try {
    return { answer: await runSession({ policy, limits, signal }, (it) => question(it.client)) };
  } catch (error) {
    if (!(error instanceof PlugpenError) || error.code === 'ABORTED') throw error;
    const isLate = hasCode(error, 'TIMEOUT');
    return { reason: isLate ? `The registry did not answer in ${timeoutMs} ms` : messageOf(error) };
  }
}
