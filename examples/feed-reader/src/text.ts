import { encode } from 'html-entities';
import sanitizeHtml from 'sanitize-html';
import {
  childOf,
  decodeEntities,
  type Element,
  innerHtml,
  isMediaRss,
  resolveReferences,
} from './xml.ts';

const TAG = /<(\/?)([a-z][a-z\d]*)((?:[\s/][^<>]*)?)>/gi;
const BREAK = /<\/?(?:br|hr|p|div|li|td|h[1-6]|blockquote)\b/gi;
const HTML_TAGS = new Set([
  ...sanitizeHtml.defaults.allowedTags,
  ...'big center del font img ins script strike style tt'.split(' '),
]);

/** A title as one line of plain text. Atom says whether it holds markup, and RSS does not. */
export function titleOf(parent: Element, format: 'atom' | 'rss'): string {
  const title = childOf(parent, 'title');
  if (!title) return '';
  const html = declaredHtml(title) ?? guessHtml(title, format);
  const text = sanitizeHtml(html.replace(BREAK, ' $&'), { allowedTags: [] });
  return decodeEntities(text).replace(/\s+/g, ' ').trim();
}

/** The HTML of an item's content, or else of its summary. Only HTML's own signs stay escaped. */
export function bodyOf(item: Element): string {
  for (const name of ['encoded', 'content', 'description', 'summary']) {
    const body = childOf(item, name);
    if (!body || (name === 'content' && isMediaRss(body))) continue;
    const html = (declaredHtml(body) ?? unescapeIfTwice(htmlOf(body))).trim();
    if (html) return resolveReferences(html);
  }
  return '';
}

function declaredHtml(element: Element): string | undefined {
  const type = element.getAttribute('type')?.toLowerCase() ?? '';
  if (type.includes('xhtml')) return innerHtml(element);
  if (type.includes('html')) return htmlOf(element);
  return /^(?:text|plain)/.test(type) ? encode(element.textContent) : undefined;
}

/** Escaped HTML, in which some feeds leave elements unescaped. */
function htmlOf(element: Element): string {
  return innerHtml(element, (html) => html);
}

function guessHtml(title: Element, format: 'atom' | 'rss'): string {
  return format === 'atom' ? encode(title.textContent) : escapeMentions(htmlOf(title));
}

function unescapeIfTwice(html: string): string {
  return !html.includes('<') && /&lt;\/\w+&gt;/.test(html) ? decodeEntities(html) : html;
}

/** Escapes each `<` and `&` that is not markup, as in `a < b`, `Vec<T>` and `The <div> element`. */
function escapeMentions(text: string): string {
  const markup = new Set<number>();
  const open = new Map<string, RegExpExecArray[]>();
  for (const tag of text.matchAll(TAG)) {
    const name = tag[2]?.toLowerCase() ?? '';
    if (!HTML_TAGS.has(name)) continue;
    const unclosed = open.get(name) ?? [];
    open.set(name, unclosed);
    if (tag[1]) {
      const start = unclosed.pop();
      if (start) markup.add(start.index).add(tag.index);
    } else {
      unclosed.push(tag);
      if (isMarkupUnclosed(tag, text)) markup.add(tag.index);
    }
  }
  return text.replace(/<|&(?!#?\w+;)/g, (sign, at: number) =>
    markup.has(at) ? sign : encode(sign),
  );
}

/** A tag that the title talks of stands apart, like a word, and has nothing to load. */
function isMarkupUnclosed(tag: RegExpExecArray, text: string): boolean {
  const [whole, , name = '', rest = ''] = tag;
  const joinsNext = /[\p{L}\p{N}<]/u.test(text.charAt(tag.index + whole.length));
  const joinsLast = /[\p{L}\p{N}.!?:>]/u.test(text.charAt(tag.index - 1));
  if (/^w?br$/i.test(name)) return joinsNext || joinsLast || rest.endsWith('/');
  return rest.includes('=') && (joinsNext || name.toLowerCase() === 'img');
}
