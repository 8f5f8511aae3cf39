import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { marked, type Token } from 'marked';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** The compiler's own output in api.md, which is no example to check. */
const SIGNATURE = 'ts signature';

/** A piece of a page. `line` is where its text starts, and `place` is `page:line`. */
export interface Excerpt {
  page: string;
  line: number;
  place: string;
  text: string;
}

export interface Block extends Excerpt {
  lang: string;
}

/** Every page of the manual, by its path from the root. */
export const PAGES = [
  ...['.', 'docs', 'docs/guides', 'docs/reference']
    .flatMap(inside)
    .filter((file) => file.endsWith('.md')),
  ...[...inside('plugins'), ...inside('examples')]
    .map((folder) => `${folder}/README.md`)
    .filter((file) => existsSync(path.join(ROOT, file))),
];

/** Hundreds of links lead to api.md, so each page is read only once. */
const known = new Map<string, unknown>();

/** The tokens of one type at any depth, in the order of the page. */
export function tokensOf<Type extends Token['type']>(page: string, type: Type) {
  const key = `${type} ${page}`;
  if (!known.has(key)) known.set(key, readTokens(page, type));
  return known.get(key) as ReturnType<typeof readTokens<Type>>;
}

function readTokens<Type extends Token['type']>(page: string, type: Type) {
  const source = readFileSync(path.join(ROOT, page), 'utf8').replaceAll('\r\n', '\n');
  const found: (Extract<Token, { type: Type }> & Omit<Excerpt, 'text'>)[] = [];
  let start = 0;
  for (const outer of marked.lexer(source)) {
    start = Math.max(start, source.indexOf(outer.raw, start));
    let from = start;
    void marked.walkTokens([outer], (token) => {
      if (token.type !== type) return;
      // Within a list or a quote, only the first line of `raw` is as it is in the source.
      const at = Math.max(from, source.indexOf(token.raw.split('\n')[0]!, from));
      const line = source.slice(0, at).split('\n').length + (type === 'code' ? 1 : 0);
      found.push({ ...(token as any), page, line, place: `${page}:${line}` });
      from = at + 1;
    });
    start += outer.raw.length;
  }
  return found;
}

export function blocksOf(page: string, ...langs: string[]): Block[] {
  return tokensOf(page, 'code')
    .map(({ line, place, text, lang = '' }) => ({ page, line, place, text, lang }))
    .filter(({ lang }) => lang !== SIGNATURE)
    .filter(({ lang }) => langs.length === 0 || langs.includes(lang));
}

export function allBlocks(...langs: string[]): Block[] {
  return PAGES.flatMap((page) => blocksOf(page, ...langs));
}

export function linesOf({ page, line, text }: Excerpt): Excerpt[] {
  return text
    .split('\n')
    .map((one, index) => ({
      page,
      line: line + index,
      place: `${page}:${line + index}`,
      text: one,
    }))
    .filter((one) => one.text.trim() !== '');
}

/** What `check` throws for any of the excerpts, each with its place. */
export async function faultsOf<T extends { place: string }>(
  excerpts: T[],
  check: (excerpt: T) => unknown,
): Promise<string[]> {
  if (excerpts.length === 0) return ['There is nothing to check.'];
  const faults: string[] = [];
  for (const excerpt of excerpts) {
    try {
      await check(excerpt);
    } catch (error) {
      faults.push(`${excerpt.place}: ${(error as Error).message}`);
    }
  }
  return faults;
}

function inside(folder: string): string[] {
  return readdirSync(path.join(ROOT, folder)).map((name) => path.posix.join(folder, name));
}
