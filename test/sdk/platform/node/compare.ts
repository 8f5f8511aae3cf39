import { createRequire } from 'node:module';
import { inspect } from 'node:util';
import { expect } from 'vitest';
import { startAction } from '../../../support/host.ts';

const AsyncFunction = (async () => {}).constructor as FunctionConstructor;

/** Each snippet is an expression that sees the modules by name, and `code`, which catches. */
function program(modules: string, snippet: string) {
  const loads = modules.split(' ').map((name) => `${name.replace('/', '_')} = require('${name}')`);
  return `const ${loads.join(', ')};
    const code = async (f) => { try { await f(); return 'no error'; } catch (e) { return e.code ?? e.name; } };
    return JSON.stringify([await (${snippet})], (_, v) => (typeof v === 'bigint' ? v + 'n' : v));`;
}

/** Starts an isolate, and gives a function that evaluates a snippet in it. */
export async function startIsolate(modules: string) {
  const { go, ...rest } = await startAction(
    `return (async () => {}).constructor('require', input)(createRequire('/'));`,
    { limits: { cpuMs: 20_000, timeoutMs: 30_000 } },
    { top: `import { createRequire } from 'node:module';` },
  );
  const run = async (snippet: string) => JSON.parse(await go(program(modules, snippet)))[0];
  return { ...rest, run };
}

export async function expectSameAsNode(modules: string, snippets: string[]) {
  const { run } = await startIsolate(modules);
  for (const snippet of snippets) {
    const inNode = AsyncFunction('require', program(modules, snippet));
    const [expected] = JSON.parse(await inNode(createRequire(import.meta.url)));
    expect.soft(await run(snippet).catch(inspect), snippet).toEqual(expected);
  }
}
