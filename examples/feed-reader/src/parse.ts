import { createHash } from 'node:crypto';
import { parseFeed } from '@rowanmanning/feed-parser';
import { dateOf } from './dates.ts';
import { enclosuresOf } from './enclosures.ts';
import type { Article, Feed } from './hooks.ts';
import { absoluteLink } from './sanitise.ts';
import { bodyOf, titleOf } from './text.ts';
import { resolveReferences } from './xml.ts';

/** Raise it when a feed gives other articles than before, so that unchanged feeds are read anew. */
export const PARSER_VERSION = 2;

/** `url` is where an RSS or Atom text was fetched from, unless that was a file. */
export function toFeed(text: string, source: string, url?: string): Feed {
  const feed = parseOrExplain(resolveReferences(text));
  const format = feed.element.name === 'feed' ? 'atom' : 'rss';
  const title =
    titleOf(feed.element, format) || (source.split(/[\\/]/).findLast(Boolean) ?? source);
  const base = url ?? absoluteLink(feed.url ?? undefined);
  const ids = idsOf(text, source);
  const articles = feed.items.map((item, index): Article => {
    const enclosures = enclosuresOf(item.element, base);
    return {
      id: ids[index]!,
      feed: title,
      title: titleOf(item.element, format) || 'Untitled',
      link: absoluteLink(item.url ?? undefined, base),
      author: item.authors[0]?.name ?? undefined,
      ...dateOf(item.element),
      ...(enclosures.length > 0 && { enclosures }),
      html: bodyOf(item.element),
    };
  });
  return { title, articles };
}

/** States and plugins store these, so they come from the untouched text, however it is shown. */
function idsOf(text: string, source: string): string[] {
  const repeats = new Map<string, number>();
  return parseOrExplain(text).items.map((item) => {
    // Some feeds give several items the same id or link.
    const key = item.id || item.url || item.title || (item.content ?? item.description ?? '');
    const repeat = repeats.get(key) ?? 0;
    repeats.set(key, repeat + 1);
    return fingerprint([source, key, repeat]);
  });
}

function parseOrExplain(text: string): ReturnType<typeof parseFeed> {
  try {
    return parseFeed(text);
  } catch (cause) {
    throw new Error('not a feed', { cause });
  }
}

function fingerprint(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);
}
