import type { Config } from './config.ts';
import { type Download, fetchFeed, isUrl, readFeedFile } from './fetch.ts';
import type { Article } from './hooks.ts';
import { PARSER_VERSION, toFeed } from './parse.ts';
import type { ReaderHost } from './plugins.ts';
import { explain } from './messages.ts';
import type { Entry, FeedState } from './state.ts';

const DAY_MS = 86_400_000;

/** Brings `state` up to date. If the feed fails, its articles stay, and the reason is returned. */
export async function updateFeed(
  host: ReaderHost,
  config: Config,
  source: string,
  state: FeedState,
): Promise<string | undefined> {
  let error: string | undefined;
  await host.call('feed.before', { source });
  try {
    const download = await load(host, config, source, state);
    if (download) {
      const feed = await host.call('feed.fetched', toFeed(download.text, source, download.url));
      state.entries = await merge(host, state.entries, feed.articles);
      state.validators = download.validators;
      state.parserVersion = PARSER_VERSION;
    }
    state.entries = await expire(host, state.entries, config.keepDays);
  } catch (cause) {
    error = explain(cause);
  }
  await host.call('feed.after', { source, error });
  return error;
}

async function load(
  host: ReaderHost,
  config: Config,
  source: string,
  { validators, parserVersion }: FeedState,
): Promise<Download | undefined> {
  if (!isUrl(source)) return readFeedFile(source, config);
  const current = parserVersion === PARSER_VERSION;
  const headers = { 'user-agent': 'plugpen-feed-reader', ...(current && validators) };
  const request = await host.call('feed.request', { source, headers });
  return fetchFeed(source, request.headers, config);
}

async function merge(host: ReaderHost, known: Entry[], articles: Article[]): Promise<Entry[]> {
  const now = Date.now();
  const unmatched = new Map(known.map((entry) => [entry.article.id, entry]));
  const entries: Entry[] = [];
  for (const received of articles) {
    const old = unmatched.get(received.id);
    unmatched.delete(received.id);
    const seen = await host.call('article.seen', { article: received, ignore: false });
    if (seen.ignore) continue;
    const article = { ...seen.article, id: received.id };
    entries.push({ article, addedAt: old?.addedAt ?? now });
    if (!old) await host.call('article.added', article);
    else if (differ(old.article, article)) await host.call('article.updated', article);
  }
  return [...entries, ...[...unmatched.values()].map((entry) => ({ goneAt: now, ...entry }))];
}

/** Age alone expires nothing: an article stays as long as its feed lists it. */
async function expire(host: ReaderHost, entries: Entry[], keepDays: number): Promise<Entry[]> {
  const cutoff = Date.now() - keepDays * DAY_MS;
  const kept: Entry[] = [];
  for (const entry of entries) {
    if (entry.goneAt === undefined || entry.goneAt > cutoff) kept.push(entry);
    else await host.call('article.expired', entry.article);
  }
  return kept;
}

function differ(a: Article, b: Article): boolean {
  const keys = ['title', 'link', 'author', 'date', 'html', 'enclosures'] as const;
  return keys.some((key) => JSON.stringify(a[key]) !== JSON.stringify(b[key]));
}
