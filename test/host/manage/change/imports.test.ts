import { expect, test } from 'vitest';
import { actionPlugin, startHost } from '../../../support/host.ts';
import { WASM_BUILDER } from '../../../support/wasm.ts';

const wasm = new Function(`${WASM_BUILDER}; return wasm;`)();

test('a plugin imports JSON, text and WebAssembly, and awaits at its top level', async () => {
  const top = `
    import data from './data.json' with { type: 'json' };
    import page from './page.html';
    import table from './table.csv' with { type: 'text' };
    import needsEnv from './env.wasm';
    import * as linked from './linked.wasm';
    const instance = await WebAssembly.instantiate(needsEnv, { env: { f() {} } });`;
  // The same module, importing from "./e" in place of "env".
  const linked = Buffer.from(
    Buffer.from(wasm({ initial: 1 }))
      .toString('latin1')
      .replace('env', './e'),
    'latin1',
  );
  const { host, add } = await startHost();
  await add({
    ...actionPlugin('p', 'return [data, page, table, instance.exports.peek(7), linked.peek(7)];', {
      top,
    }),
    'data.json': '\ufeff{"a":1}',
    'page.html': '<p>é</p>',
    'table.csv': Buffer.from('\ufeffa,b', 'utf16le'),
    'env.wasm': wasm({ initial: 1 }),
    'linked.wasm': linked,
    'e.js': 'export function f() {}',
  });
  expect(await host.run('p', 'go')).toEqual([{ a: 1 }, '<p>é</p>', 'a,b', 42, 42]);
});
