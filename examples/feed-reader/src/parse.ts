import { createHash } from 'node:crypto';
import { parseFeed } from '@rowanmanning/feed-parser';
import type { Article, Feed } from './hooks.ts';
import { absoluteLink } from './sanitise.ts';

/** `url` is where an RSS or Atom text was fetched from, unless that was a file. */
export function toFeed(text: string, source: string, url?: string): Feed {
  const feed = parseOrExplain(text);
  const title = feed.title || (source.split(/[\\/]/).findLast(Boolean) ?? source);
  const base = url ?? absoluteLink(feed.url ?? undefined);
  const repeats = new Map<string, number>();
  const articles = feed.items.map((item): Article => {
    const html = item.content ?? item.description ?? '';
    // Some feeds give several items the same id or link.
    const key = item.id || item.url || item.title || html;
    const repeat = repeats.get(key) ?? 0;
    repeats.set(key, repeat + 1);
    const date = (item.published ?? item.updated)?.getTime();
    return {
      id: fingerprint([source, key, repeat]),
      feed: title,
      title: item.title || 'Untitled',
      link: absoluteLink(item.url ?? undefined, base),
      author: item.authors[0]?.name ?? undefined,
      date: Number.isNaN(date) ? undefined : date,
      html,
    };
  });
  return { title, articles };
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
