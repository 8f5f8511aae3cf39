import type { Stats } from 'node:fs';
import { stat } from 'node:fs/promises';
import { Budget } from '../policy/budget.ts';
import type { InstallLimits } from '../policy/policy.ts';
import { type ProjectOptions, readProject } from './project.ts';

export interface Survey {
  /** Each file and folder that an install would read, by its real path. */
  seen: Map<string, Stats>;
  /** Why an install would stop after those. */
  failure?: unknown;
}

/** Looks at what a folder or a tarball is built from, to tell when that changes. */
export async function survey(
  location: string,
  limits: InstallLimits,
  options: Pick<ProjectOptions, 'reach' | 'application'>,
): Promise<Survey> {
  const seen = new Map<string, Stats>();
  try {
    const stats = await stat(location);
    if (!stats.isDirectory()) return { seen: seen.set(location, stats) };
    await readProject(location, {
      ...options,
      subject: location,
      budget: new Budget(limits),
      signal: AbortSignal.timeout(limits.timeoutMs),
      warnings: new Set(),
      onSeen: (real, found) => void seen.set(real, found),
    });
    return { seen };
  } catch (failure) {
    return { seen, failure };
  }
}
