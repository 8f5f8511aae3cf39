import type { ReaderApi } from 'feed-reader';
import { definePlugin } from 'plugpen/sdk';

export default definePlugin<ReaderApi>({
  hooks: { 'output.sort': (articles) => articles.toReversed() },
});
