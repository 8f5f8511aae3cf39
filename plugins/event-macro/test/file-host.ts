import { loadPlugin } from 'plugpen/testing';
import { afterAll } from 'vitest';

/** One host for all tests of a file, with the default limits. */
export async function hostForFile(...fixtures: string[]) {
  const others = fixtures.map((name) => new URL(`fixtures/${name}`, import.meta.url));
  const plugin = await loadPlugin(new URL('..', import.meta.url), { plugins: others });
  afterAll(() => plugin.close());
  const run = (action: string, input?: unknown): Promise<any> => plugin.run(action, input);
  const load = (source: string) => run('load', { source });
  const logOf = async (body: string, rest = '', input = {}) => {
    await load(`macro main {\n${body}\n}\n${rest}`);
    return (await run('run', { macro: 'main', ...input })).log;
  };
  const get = (name: string) => run('var_get', { name });
  const set = (name: string, value?: unknown) => run('var_set', { name, value });
  return { plugin, run, load, logOf, get, set };
}
