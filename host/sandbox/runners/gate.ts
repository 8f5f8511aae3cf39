import type { z } from 'zod';
import { runnerHeads } from '../../../sdk/wire/protocol.ts';
import type { Gate } from '../wire/channel.ts';

const calls = new Map<string, z.ZodType>(Object.entries(runnerHeads.calls));
const replies = new Map<string, z.ZodType>(Object.entries(runnerHeads.replies));

/** What the host accepts from a runner whose plugins may send values of up to `valueSize`. */
export function runnerGate(valueSize: number): Gate {
  return {
    // A trip ends once its results pass the size of one value, and a character is up to 3 bytes.
    maxFrameBytes: 6 * valueSize + 2 ** 20,
    call: (method, head) => parse(calls, method, head),
    reply: (method, head) => parse(replies, method, head),
  };
}

function parse(schemas: Map<string, z.ZodType>, method: string, head: unknown): unknown {
  const result = schemas.get(method)?.safeParse(head);
  if (!result?.success) throw new TypeError(`a malformed "${method}" message`);
  return result.data;
}
