/** Everything that the reader offers to plugins. They import its types as `feed-reader`. */
import { hook } from 'plugpen';
import { z } from 'zod';

const enclosureSchema = z.object({
  name: z.string(),
  /** Missing unless the feed gives a web address. */
  link: z.string().optional(),
  /** Such as `audio/mpeg`, or just `audio`. */
  type: z.string().optional(),
  bytes: z.number().optional(),
});
export const articleSchema = z.object({
  /** Stays the same from run to run. Plugins cannot change it. */
  id: z.string(),
  /** The title of its feed. */
  feed: z.string(),
  /** Plain text. */
  title: z.string(),
  link: z.string().optional(),
  author: z.string().optional(),
  /** Milliseconds since 1970, if the feed gives a date. */
  date: z.int().min(-8.64e15).max(8.64e15).optional(),
  /** Why `date` is missing or may be wrong. */
  dateWarning: z.string().optional(),
  /** Attached files, such as a podcast's audio. */
  enclosures: z.array(enclosureSchema).optional(),
  /** Not yet sanitised. */
  html: z.string(),
});
const feedSchema = z.object({ title: z.string(), articles: z.array(articleSchema) });
const listingSchema = articleSchema.omit({ html: true });
const requestSchema = z.object({
  source: z.string(),
  headers: z.record(z.string().regex(/^[\w-]+$/), z.string().regex(/^[ -~]*$/)),
});
/** All of it is text. The templates show `notes` in small print. */
const valuesSchema = z.object({
  values: z.record(z.string(), z.string()),
  notes: z.array(z.string()),
});
const articleValuesSchema = valuesSchema.extend({ article: articleSchema });
const cleaningSchema = z.object({ html: z.string(), base: z.string().optional() });

export type Article = z.infer<typeof articleSchema>;
export type Enclosure = z.infer<typeof enclosureSchema>;
export type Feed = z.infer<typeof feedSchema>;
export type Listing = z.infer<typeof listingSchema>;
export type Values = z.infer<typeof valuesSchema>;
export type Filling = Values & { name: 'page' | 'article'; template: string; content: string };

export const hooks = {
  startup: hook.notify(),
  shutdown: hook.notify(),
  /** An option that the reader does not know. `true` claims it. */
  'config.option': hook.first<{ name: string; value: unknown }, true>({ schema: z.literal(true) }),

  'feed.before': hook.notify<{ source: string }>(),
  /** The headers of an HTTP request. A changed `source` is ignored. */
  'feed.request': hook.filter({ schema: requestSchema }),
  /** A feed that was fetched and parsed, before the state takes it in. */
  'feed.fetched': hook.filter({ schema: feedSchema }),
  'feed.after': hook.notify<{ source: string; error?: string }>(),

  /** Each article of a fetched feed. Set `ignore` to drop it. */
  'article.seen': hook.filter({
    schema: z.object({ article: articleSchema, ignore: z.boolean() }),
  }),
  'article.added': hook.notify<Article>(),
  'article.updated': hook.notify<Article>(),
  'article.expired': hook.notify<Article>(),

  /** `false` leaves an article off the page, and `true` keeps it without asking later plugins. */
  'output.filter': hook.first<Article, boolean>({ schema: z.boolean() }),
  /** The order of the page, newest first. It has no bodies, so that a long list fits in a call. */
  'output.sort': hook.filter({ schema: z.array(listingSchema) }),
  /** The text of the heading above an article, in place of its day. Repeats are left out. */
  'output.heading': hook.first<Article, string>({ schema: z.string() }),
  /** The HTML of the page's body, in place of the reader's own. */
  'output.write': hook.first<Article[], string>({ schema: z.string() }),

  'values.page': hook.filter({ schema: valuesSchema }),
  'values.article': hook.filter({ schema: articleValuesSchema }),
  /** HTML in place of the filled template. */
  'template.fill': hook.first<Filling, string>({ schema: z.string() }),
  /** An article's body, before the reader sanitises it. */
  'html.clean': hook.filter({ schema: cleaningSchema }),
};

export type ReaderApi = { hooks: typeof hooks };
