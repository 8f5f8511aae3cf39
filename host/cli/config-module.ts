import { readFile } from 'node:fs/promises';
import { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { decodeSource } from '../../registry/formats/source-text.ts';

/** Module hooks that answer one URL with the given source, as an ES module. */
const LOADER = `
  let given;
  export const initialize = (data) => void (given = data);
  export const load = (url, context, next) => url.endsWith(given.query)
    ? { format: 'module', source: given.source, shortCircuit: true }
    : next(url, context);`;

/** The default export of a configuration file. */
export async function importConfig(file: string): Promise<unknown> {
  const bytes = await readFile(file);
  const source = await decodeSource(bytes, { name: 'It', code: 'OPTIONS_INVALID' }, 'ts');
  const url = pathToFileURL(file);
  // Node reads no UTF-16, and takes a .js file for CommonJS in a project that `npm init` made.
  if (bytes.includes(0) || (file.endsWith('.js') && /^\s*export\s/m.test(source))) {
    url.search = '?plugpen-config';
    const data = { query: url.search, source };
    register(`data:text/javascript,${encodeURIComponent(LOADER)}`, { data });
  }
  return ((await import(url.href)) as { default?: unknown }).default;
}
