import type { ReaderApi } from 'feed-reader';
import { definePlugin } from 'plugpen/sdk';

/** The number of articles since the last digest, by feed. */
type Counts = Map<string, number>;

export default definePlugin<ReaderApi>({
  hooks: {
    'article.added': ({ feed }, ctx) =>
      ctx.storage.update<Counts>('counts', (counts = new Map()) =>
        counts.set(feed, (counts.get(feed) ?? 0) + 1),
      ),
    async 'values.page'({ notes }, ctx) {
      const digest = await ctx.storage.get<string>('digest');
      if (digest) notes.push(digest);
    },
  },
  jobs: {
    // One update for both keys, so that no article is lost or counted twice.
    compile: (_, ctx) =>
      ctx.storage.update<[Counts | undefined, string | undefined]>(
        ['counts', 'digest'],
        ([counts]) => [undefined, summarise(counts)],
      ),
  },
});

function summarise(counts: Counts = new Map()): string {
  const parts = [...counts].map(([feed, count]) => `${count} new in ${feed}`);
  return `Daily digest: ${parts.join(', ') || 'nothing new'}.`;
}
