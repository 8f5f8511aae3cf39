import { unescape } from 'node:querystring';
import type { Enclosure } from './hooks.ts';
import { absoluteLink } from './sanitise.ts';
import { titleOf } from './text.ts';
import { type Element, isMediaRss } from './xml.ts';

/** The files of RSS's `enclosure`, Atom's `link` and Media RSS's `content`, each one once. */
export function enclosuresOf(item: Element, base?: string): Enclosure[] {
  const elements = [
    ...item.findElementsWithName('enclosure'),
    ...item.findElementsWithName('link').filter((link) => link.getAttribute('rel') === 'enclosure'),
    ...[item, ...item.findElementsWithName('group')]
      .flatMap((parent) => parent.findElementsWithName('content'))
      .filter(isMediaRss),
  ];
  const found = new Map<string, Enclosure>();
  for (const element of elements) {
    const address = addressOf(element);
    if (!address) continue;
    const link = absoluteLink(address, base)?.match(/^http.*/)?.[0];
    const known = found.get(link ?? address);
    const title = element.getAttribute('title')?.trim() || titleOf(element, 'rss');
    const bytes = Number(element.getAttribute('length') ?? element.getAttribute('filesize'));
    found.set(link ?? address, {
      // A control of direction could make `3pm.exe` read as `exe.mp3`.
      name: (title || known?.name || fileName(link)).replace(/\p{Bidi_Control}/gu, ''),
      link,
      type:
        known?.type ?? element.getAttribute('type') ?? element.getAttribute('medium') ?? undefined,
      bytes: known?.bytes ?? (Number.isSafeInteger(bytes) && bytes > 0 ? bytes : undefined),
    });
  }
  return [...found.values()];
}

function addressOf(element: Element): string | null | undefined {
  return (
    element.getAttributeAsUrl('url') ??
    element.getAttributeAsUrl('href') ??
    element.findElementWithName('player')?.getAttributeAsUrl('url')
  );
}

function fileName(link: string | undefined): string {
  const name = link && new URL(link).pathname.split('/').findLast(Boolean);
  return unescape(name ?? '') || 'Attachment';
}
