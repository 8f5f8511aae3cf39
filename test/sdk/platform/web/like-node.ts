import { expect, test } from 'vitest';
import { startAction } from '../../../support/host.ts';

/** In scope for every case: the name of what `run` throws, or else its result; and a stream's chunks. */
const PRELUDE = `
  const outcome = async (run) => { try { return await run(); } catch (e) { return 'threw ' + e.name; } };
  const drain = async (stream) => { const all = []; for await (const chunk of stream) all.push(chunk); return all; };
  const bytes = (source) => [...new Uint8Array(source)];
  let seed = 1;
  const random = (below) => (seed = (seed * 48271) % 2147483647) % below;`;

/** Tests that each function body gives the same result in a plugin as in this Node. */
export function likeNode(title: string, cases: Record<string, string>) {
  test(
    title,
    async () => {
      const bodies = Object.entries(cases).map(
        ([name, body]) => `${JSON.stringify(name)}: async () => { ${PRELUDE}\n${body} }`,
      );
      const table = `({ ${bodies.join(',\n')} })`;
      const { go, errors } = await startAction(`return ${table}[input]();`, {
        limits: { cpuMs: 20_000, timeoutMs: 30_000 },
      });
      const inNode = new Function(`'use strict'; return ${table}`)();
      for (const name of Object.keys(cases)) {
        const expected = await inNode[name]();
        expect(expected, name).toBeDefined();
        expect.soft(await go(name).catch(String), name).toEqual(expected);
      }
      expect(errors).toEqual([]);
    },
    60_000,
  );
}
