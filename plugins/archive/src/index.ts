import type { Article, Listing, ReaderApi } from 'feed-reader';
import { type Context, definePlugin } from 'plugpen/sdk';

export default definePlugin<ReaderApi>({
  hooks: { 'article.added': save, 'article.updated': save },
  actions: { search },
});

/** The body is left out, so that the storage quota lasts. */
function save({ html: _html, ...listing }: Article, ctx: Context): Promise<void> {
  return ctx.storage.set(listing.id, listing);
}

async function search(text: string, ctx: Context): Promise<Listing[]> {
  const found: Listing[] = [];
  let cursor: string | undefined;
  do {
    const page = await ctx.storage.list<Listing>({ cursor });
    for (const { value } of page.entries) {
      if (value.title.toLowerCase().includes(text.toLowerCase())) found.push(value);
    }
    cursor = page.cursor;
  } while (cursor);
  return found;
}
