import { Budget } from '../policy/budget.ts';
import type { InstallLimits, SourcePolicy } from '../policy/policy.ts';
import { RegistryClient } from './client.ts';
import { runTask, type Task } from './task.ts';

export interface SessionOptions {
  policy: SourcePolicy;
  limits: Omit<InstallLimits, 'timeoutMs'> & { timeoutMs?: number };
  signal?: AbortSignal | undefined;
  downloadsDir?: string;
}

/** A task that deals with registries. */
export interface Session extends Task {
  client: RegistryClient;
  budget: Budget;
  /** For the plan. Text from a package must be `printable`. */
  warnings: Set<string>;
}

/** Runs `work` within its limits. Whatever it throws is free of credentials. */
export async function runSession<Result>(
  { policy, limits, downloadsDir, signal }: SessionOptions,
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  const budget = new Budget(limits);
  let client: RegistryClient | undefined;
  try {
    return await runTask({ signal, timeoutMs: limits.timeoutMs }, (task) => {
      client = new RegistryClient({ policy, budget, downloadsDir, signal: task.signal });
      return work({ ...task, client, budget, warnings: new Set() });
    });
  } catch (error) {
    throw client ? await client.conceal(error) : error;
  }
}
