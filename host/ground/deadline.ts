/** Waits for `work`, but no longer than `ms` or until `signal`, and leaves no timer behind. */
export async function waitAtMost(
  ms: number,
  work: Promise<unknown>,
  signal?: AbortSignal,
): Promise<void> {
  if (signal?.aborted) return;
  let giveUp = (): void => {};
  const givenUp = new Promise<void>((resolve) => (giveUp = resolve));
  const timer = setTimeout(giveUp, Math.min(ms, 2 ** 31 - 1));
  signal?.addEventListener('abort', giveUp);
  try {
    await Promise.race([work, givenUp]);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', giveUp);
  }
}
