import { readFile } from 'node:fs/promises';
import Mustache from 'mustache';
import type { Article, Enclosure, Filling, Values } from './hooks.ts';
import type { ReaderHost } from './plugins.ts';
import { absoluteLink, sanitiseArticle, sanitisePage } from './sanitise.ts';
import type { Entry } from './state.ts';

const templates = {
  document: await readTemplate('document'),
  page: await readTemplate('page'),
  article: await readTemplate('article'),
  enclosures: await readTemplate('enclosures'),
};

/** The articles to show, in their order. One without a date counts from when it was first seen. */
export async function selectArticles(host: ReaderHost, entries: Entry[]): Promise<Article[]> {
  const dateOf = ({ article, addedAt }: Entry): number => article.date ?? addedAt;
  const kept = new Map<string, Article>();
  for (const entry of entries.toSorted((a, b) => dateOf(b) - dateOf(a))) {
    const article = { ...entry.article, date: dateOf(entry) };
    if (entry.article.date === undefined)
      article.dateWarning = `${article.dateWarning ?? 'the feed gives no date'}; listed by when it was first seen`;
    if ((await host.call('output.filter', article)) !== false) kept.set(article.id, article);
  }
  const listings = [...kept.values()].map(({ html: _html, ...listing }) => listing);
  const order = await host.call('output.sort', listings);
  return [...new Set(order.map(({ id }) => id))].flatMap((id) => kept.get(id) ?? []);
}

export async function renderPage(
  host: ReaderHost,
  title: string,
  articles: Article[],
  notes: string[],
): Promise<string> {
  const body =
    (await host.call('output.write', articles)) ?? (await renderBody(host, title, articles, notes));
  return Mustache.render(templates.document, { title, body: sanitisePage(body) });
}

async function renderBody(
  host: ReaderHost,
  title: string,
  articles: Article[],
  notes: string[],
): Promise<string> {
  const parts: string[] = [];
  let lastHeading = '';
  for (const article of articles) {
    const heading =
      (await host.call('output.heading', article)) ?? format(article.date, { dateStyle: 'full' });
    if (heading && heading !== lastHeading) parts.push(`<h2>${Mustache.escape(heading)}</h2>`);
    lastHeading = heading;
    parts.push(await renderArticle(host, article));
  }
  const updated = format(Date.now(), { dateStyle: 'medium', timeStyle: 'short' });
  const values = { title, updated, count: String(articles.length) };
  return fill(host, 'page', await host.call('values.page', { values, notes }), parts.join('\n'));
}

async function renderArticle(host: ReaderHost, article: Article): Promise<string> {
  const { title, feed, author = '', date, dateWarning = '', enclosures = [] } = article;
  const link = absoluteLink(article.link);
  const time = format(date, { timeStyle: 'short' });
  const values = { title, feed, author, time, dateWarning, link: link ?? '' };
  const filled = await host.call('values.article', { article, values, notes: [] });
  const { html } = await host.call('html.clean', { html: article.html, base: link });
  return fill(host, 'article', filled, sanitiseArticle(html, link) + renderEnclosures(enclosures));
}

function renderEnclosures(enclosures: Enclosure[]): string {
  if (enclosures.length === 0) return '';
  const files = enclosures.map(({ name, link, type, bytes }) => {
    const href = absoluteLink(link);
    const details = [type, bytes && formatSize(bytes), !href && 'no web address'].filter(Boolean);
    return { name, href, details: details.join(', ') };
  });
  return Mustache.render(templates.enclosures, { files });
}

function formatSize(bytes: number): string {
  const power = [3, 2, 1].find((it) => bytes >= 1000 ** it) ?? 0;
  const size = (bytes / 1000 ** power).toLocaleString(undefined, { maximumFractionDigits: 1 });
  return `${size} ${['B', 'kB', 'MB', 'GB'][power]}`;
}

async function fill(
  host: ReaderHost,
  name: Filling['name'],
  { values, notes }: Values,
  content: string,
): Promise<string> {
  const template = templates[name];
  const html = await host.call('template.fill', { name, template, values, notes, content });
  return html ?? Mustache.render(template, { ...values, notes, content });
}

function format(date: number | undefined, options: Intl.DateTimeFormatOptions): string {
  return date === undefined ? '' : new Date(date).toLocaleString(undefined, options);
}

function readTemplate(name: string): Promise<string> {
  return readFile(new URL(`../templates/${name}.mustache`, import.meta.url), 'utf8');
}
