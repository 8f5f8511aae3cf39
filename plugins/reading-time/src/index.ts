import type { ReaderApi } from 'feed-reader';
import { definePlugin } from 'plugpen/sdk';
import readingTime from 'reading-time';

type Settings = { wordsPerMinute: number };

export default definePlugin<ReaderApi, { settings: Settings }>({
  hooks: {
    'values.article'({ article, notes }, { settings }) {
      const { words, minutes } = readingTime(article.html.replace(/<[^<>]*>/g, ' '), settings);
      if (words > 0) notes.push(`${Math.ceil(minutes)} min read`);
    },
  },
});
