import type { External } from '../program.ts';
import type { MacroContext } from './context.ts';
import { ask, inputFor } from './providers.ts';
import { type Scope, specialReader } from './scope.ts';
import { textOf } from './substitute.ts';
import { fieldOf } from './values.ts';

/** Makes a request of the host. Those with the same `key` ask the same thing. */
export type Requester = (key: string, send: () => Promise<unknown>) => Promise<unknown>;

/** Fetches what a line reads from outside, so that the line itself runs without waiting. */
export async function fetchReads(
  reads: External[],
  scope: Scope,
  ctx: MacroContext,
  request: Requester,
): Promise<void> {
  for (const read of reads) {
    if (read.kind === 'ask') {
      const { provider, word, phrase } = read;
      const input = inputFor(provider, word, phrase, scope);
      const key = JSON.stringify([provider, input]);
      scope.fetched.set(read, await request(key, () => ask(provider, input, ctx)));
    } else if (read.kind !== 'special' || !specialReader(read.name, scope)) {
      const name = read.kind === 'special' ? read.name : textOf(read.name, scope);
      let value = read.kind === 'config' ? fieldOf(ctx.settings.config, name) : undefined;
      if (name !== '') value ??= await request(`$.${name}`, () => ctx.variables.get(name));
      scope.fetched.set(read, value);
    }
  }
}
