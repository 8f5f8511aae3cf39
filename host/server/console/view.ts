import type { Child } from './dom.ts';

/** Fetches a part of a view again. `outdated` aborts once its answer must not be shown. */
export type Reload = (outdated: AbortSignal) => Promise<void>;

export interface ViewContext {
  /** Aborts when the view is left. */
  signal: AbortSignal;
  /** Fetches the view's data again, and then announces `message`. It never rejects. */
  refresh(message?: string): Promise<void>;
  onRefresh(reload: Reload): void;
}

export type View = (context: ViewContext) => Child | Promise<Child>;

/** Gives a source of signals, each of which aborts when the next is taken, or with `parent`. */
export function latestOnly(parent: AbortSignal): () => AbortSignal {
  let latest = new AbortController();
  return () => {
    latest.abort();
    latest = new AbortController();
    return AbortSignal.any([latest.signal, parent]);
  };
}

/** Runs `work` again and again, never twice at once, until `signal` aborts. */
export async function repeat(
  work: () => Promise<void>,
  pauseMs: number,
  signal: AbortSignal,
): Promise<void> {
  while (!signal.aborted) {
    // The next round is the retry, and the header shows whether the server is reachable.
    await work().catch(() => {});
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
  }
}
