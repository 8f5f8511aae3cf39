import type { Child } from './dom.ts';

export interface ViewContext {
  /** Aborts when the view is left or drawn again. */
  signal: AbortSignal;
  /** Draws the view again from fresh data, and announces `message`. */
  refresh(message?: string): void;
}

export type View = (context: ViewContext) => Child | Promise<Child>;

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
