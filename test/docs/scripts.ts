import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { transformSync } from 'esbuild';
import { type Block, ROOT } from './pages.ts';

const AsyncFunction = (async () => {}).constructor as FunctionConstructor;
const IMPORT = /^import [^;]*;/gm;

/** A page's prelude, in preludes/, exports the names that its examples take for granted. */
export function preludeOf(page: string): string | undefined {
  const name = page.replace(/^docs\/\w+\/|\.md$/g, '').replaceAll('/', '-');
  const file = path.join(ROOT, 'test/docs/preludes', `${name.toLowerCase()}.ts`);
  return existsSync(file) ? file : undefined;
}

/** The import of the prelude's names that a block does not declare itself. */
export function preludeImport({ page, text }: Block): string {
  const file = preludeOf(page);
  if (!file) return '';
  const exported = readFileSync(file, 'utf8').matchAll(
    /^export (?:(?:declare )?(?:const|function|type) (\w+)|\{([^}]*)\})/gm,
  );
  const names = [...exported]
    .flatMap(([, one, many]) => one ?? many!.match(/\w+/g)!)
    .filter((name) => !declares(text, name));
  return `import { ${names.join(', ')} } from './preludes/${path.basename(file)}';`;
}

/** Runs a block with `scope` in place of its imports, and gives its default export. */
export function evaluate({ text, lang }: Block, scope: Record<string, unknown>): Promise<unknown> {
  const body = text
    .replace(IMPORT, '')
    .replace(/^export default /m, 'return ')
    .replace(/^export /gm, '');
  const { code } = transformSync(`async function block() {${body}\n}`, { loader: lang as 'ts' });
  return AsyncFunction(...Object.keys(scope), `${code} return block();`)(...Object.values(scope));
}

function declares(text: string, name: string): boolean {
  return new RegExp(`^(?:export )?(?:const|let|import) (?:[{[][^}\\]]*)?\\b${name}\\b`, 'm').test(
    text,
  );
}
