import { setTimeout } from 'node:timers/promises';
import { messageOf } from '../../sdk/errors.ts';
import type { Options } from '../ground/options/options.ts';

const POLL_MS = 200;
/** In a large repository it rests this many times as long as it looked. */
const REST_FACTOR = 4;

/**
 * Yields at once, and then whenever the files have changed and come to rest, until `signal` aborts.
 * It polls, since on Node 20 a recursive `fs.watch` cannot be kept out of node_modules.
 */
export async function* edits(
  dir: string,
  options: Options,
  signal: AbortSignal,
): AsyncGenerator<void> {
  let built: string | undefined;
  let previous = await snapshot(dir, options);
  while (!signal.aborted) {
    const started = performance.now();
    const current = await snapshot(dir, options);
    const rest = Math.max(POLL_MS, REST_FACTOR * (performance.now() - started));
    if (current === previous && current !== built) {
      built = current;
      yield;
    }
    previous = current;
    await setTimeout(rest, undefined, { signal }).catch(() => undefined);
  }
}

/** A failure is a state like any other, and the install that follows reports it. */
async function snapshot(dir: string, options: Options): Promise<string> {
  const { survey } = await import('../../registry/repository/survey.ts');
  const { seen, failure } = await survey(dir, options.policy.installLimits, {
    reach: { mayRead: () => true, dataDir: options.dir },
    application: options.app?.name,
  });
  const lines = [...seen]
    .filter(([, stats]) => stats.isFile())
    .map(([file, { size, ctimeMs }]) => `${file} ${size} ${ctimeMs}`);
  return [...lines.sort(), failure ? messageOf(failure) : ''].join('\n');
}
