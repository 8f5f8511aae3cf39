import { type Context, definePlugin } from 'plugpen/sdk';
import { toHtml } from './html.ts';

const COUNT_KEY = 'rendered';

export default definePlugin({
  hooks: { 'markdown.render': render },
  actions: { render, stats },
});

async function render(markdown: unknown, ctx: Context): Promise<string> {
  if (typeof markdown !== 'string') throw new TypeError('Expected Markdown as a string.');
  const html = toHtml(markdown);
  // A get followed by a set would lose counts when calls overlap.
  await ctx.storage.update<number>(COUNT_KEY, (count = 0) => count + 1);
  return html;
}

async function stats(_input: unknown, ctx: Context): Promise<{ rendered: number }> {
  return { rendered: (await ctx.storage.get<number>(COUNT_KEY)) ?? 0 };
}
