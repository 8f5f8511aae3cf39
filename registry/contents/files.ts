import type { Budget } from '../policy/budget.ts';

/** A package's files, in memory, by their path from its root with `/` between the parts. */
export type PackageFiles = Map<string, Buffer>;

export interface ReadOptions {
  /** Names the package in errors. */
  subject: string;
  budget: Budget;
  signal: AbortSignal;
}

export const MAX_PATH_DEPTH = 64;
