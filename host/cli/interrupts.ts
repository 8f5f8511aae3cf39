import { constants } from 'node:os';

/** Under npx, one Ctrl-C arrives twice: from the terminal, and passed on by npm. */
const ECHO_MS = 500;

/** Aborts on the first signal, with the exit status as its reason. A second ends the process. */
export function catchInterrupts(): AbortSignal {
  const controller = new AbortController();
  let first: number | undefined;
  for (const name of ['SIGINT', 'SIGTERM'] as const) {
    const status = 128 + constants.signals[name];
    process.on(name, () => {
      first ??= performance.now();
      if (performance.now() - first > ECHO_MS) process.exit(status);
      controller.abort(status);
    });
  }
  return controller.signal;
}
