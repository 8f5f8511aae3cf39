import type { ReaderApi } from 'feed-reader';
import { definePlugin } from 'plugpen/sdk';

type Settings = { include: string[]; exclude: string[] };

export default definePlugin<ReaderApi, { settings: Settings }>({
  hooks: {
    'output.filter'({ title, html }, { settings: { include, exclude } }) {
      const text = wordsOf(`${title} ${html.replace(/<[^<>]*>|&\w+;/g, ' ')}`);
      const mentions = (keyword: string): boolean => text.includes(wordsOf(keyword));
      const wanted = include.length === 0 || include.some(mentions);
      // No answer, unlike `true`, leaves later filters their say.
      return wanted && !exclude.some(mentions) ? undefined : false;
    },
  },
});

/** With a space on both sides of each word, so that "art" is not found in "party". */
function wordsOf(text: string): string {
  return ` ${text} `
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}+#]+/gu, ' ');
}
