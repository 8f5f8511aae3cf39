import type { parseFeed } from '@rowanmanning/feed-parser';
import { decode, encode } from 'html-entities';

type Item = ReturnType<typeof parseFeed>['items'][number];
export type Element = Item['element'];

const LITERAL_OR_REFERENCE = /<!\[CDATA\[.*?(?:\]\]>|$)|<!--.*?(?:-->|$)|&#?\w+;/gs;

/**
 * The parser resolves only XML's five entities, after which `&#233;` and `&amp;#233;` look alike.
 * With the others resolved beforehand, its text and attributes are exactly what the feed says.
 */
export function resolveReferences(xml: string): string {
  return xml.replace(LITERAL_OR_REFERENCE, (found) => {
    const resolved = found.startsWith('&') ? decodeEntities(found) : found;
    return resolved === found ? found : encode(resolved);
  });
}

/** Only those that end in a semicolon, so that `a&copy=1` stays. */
export function decodeEntities(text: string): string {
  return decode(text, { scope: 'strict' });
}

export function isMediaRss({ namespaceUri }: Element): boolean {
  return /^https?:\/\/search\.yahoo\.com\/mrss\/?$/.test(namespaceUri ?? '');
}

/** The feed's own `title`, say, rather than a `media:title` or `itunes:title` before it. */
export function childOf(parent: Element, name: string): Element | undefined {
  const children = parent.findElementsWithName(name);
  return (
    children.find(({ namespace }) => namespace === parent.namespace) ??
    children.find((child) => child.textContent.trim())
  );
}

/** The markup inside an element. `toHtml` is for the text that lies directly in it. */
export function innerHtml(element: Element, toHtml: (text: string) => string = encode): string {
  return element.children
    .map((child) => (typeof child === 'string' ? toHtml(child) : outerHtml(child)))
    .join('');
}

function outerHtml(element: Element): string {
  // The parser gives an empty CDATA section as an element.
  if (element.name === 'unknown') return '';
  const { name, attributes } = element;
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${encode(value)}"`);
  return `<${name}${pairs.join('')}>${innerHtml(element)}${name === 'br' ? '' : `</${name}>`}`;
}
