import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect } from 'vitest';
import { actionPlugin } from '../../support/host.ts';
import { startPostgres } from '../../support/postgres.ts';

/** One server for the tests of a file. */
export function usePostgres(settings: Record<string, string> = {}) {
  const postgres = {} as Awaited<ReturnType<typeof startPostgres>>;
  beforeAll(async () => void Object.assign(postgres, await startPostgres(settings)), 60_000);
  afterAll(() => postgres.close());
  return postgres;
}

/** A plugin whose action `go` takes `[area, method, ...arguments]`, or `['add', key]` to count. */
export function keeper({ plugpen = {}, ...fields }: any = {}) {
  return actionPlugin(
    'keeper',
    `const [area, method, ...rest] = input;
     if (area === 'add') return ctx.storage.update(method, (count = 0) => count + 1);
     if (area === 'settings') return ctx.settings;
     return (area === 'user' ? ctx.user.storage : ctx[area])[method](...rest);`,
    {
      plugpen: {
        settings: { type: 'object', properties: { tone: { type: 'string' } } },
        ...plugpen,
      },
      ...fields,
    },
  );
}

export const eventually = (read: () => unknown) =>
  expect.poll(read, { timeout: 30_000, interval: 25 });

/** Resolves once `mock` has not been called for longer than any interval of polling. */
export async function silenceOf({ mock }) {
  for (let tries = 0; tries < 12; tries++) {
    const before = mock.calls.length;
    await sleep(700);
    if (mock.calls.length === before) return;
  }
  throw new Error('It never fell silent.');
}
