import { expectTypeOf, test } from 'vitest';
import { z } from 'zod';
import { createHost, hook } from '../../host/index.ts';
import { definePlugin } from '../../sdk/index.ts';

interface Article {
  title: string;
}

const hooks = {
  seen: hook.filter<Article>(),
  find: hook.first<string, Article>(),
  tags: hook.collect<Article, string>(),
  ready: hook.notify(),
  save: hook.around<Article, number>(),
  checked: hook.filter({ schema: z.object({ n: z.number() }) }),
};
type ReaderApi = { hooks: typeof hooks };

test('host.call takes its types from the declaration', async () => {
  const host = await createHost({ dir: '.', hooks });
  const article = { title: '' };
  expectTypeOf(await host.call('seen', article)).toEqualTypeOf<Article>();
  expectTypeOf(await host.call('find', '')).toEqualTypeOf<Article | undefined>();
  expectTypeOf(await host.call('tags', article)).toEqualTypeOf<string[]>();
  expectTypeOf(await host.call('ready')).toEqualTypeOf<void>();
  expectTypeOf(await host.call('save', article, (a) => a.title.length)).toEqualTypeOf<number>();
  expectTypeOf(await host.call('checked', { n: 1 })).toEqualTypeOf<{ n: number }>();
  expectTypeOf((await host.callDetailed('seen', article)).value).toEqualTypeOf<Article>();

  // @ts-expect-error: no such hook
  await host.call('sean', article);
  // @ts-expect-error: wrong payload
  await host.call('seen', 5);
  // @ts-expect-error: no payload
  await host.call('seen');
  // @ts-expect-error: around needs its function
  await host.call('save', article);
  // @ts-expect-error: the function has the wrong result
  await host.call('save', article, () => 'x');
});

test('handlers take their types from the same declaration', () => {
  definePlugin<ReaderApi>({
    hooks: {
      seen: (article, ctx) => {
        expectTypeOf(article).toEqualTypeOf<Article>();
        ctx.stopChain();
      },
      find: async (title) => (title ? { title } : undefined),
      save: (article) => article,
    },
  });
  definePlugin<ReaderApi, { at: { save: 'after' } }>({
    hooks: { save: (id, ctx) => id + ctx.input.title.length },
  });
  definePlugin<ReaderApi, { at: { save: 'instead' } }>({
    hooks: { save: (article) => article.title.length },
  });

  type Both = { at: { save: ['before', 'after'] } };
  definePlugin<ReaderApi, Both>({
    hooks: {
      save: { before: (article) => article, after: (id, ctx) => id + ctx.input.title.length },
    },
  });
  const open = definePlugin({
    hooks: {
      save: { before: (text: string) => text, after: (id: number, ctx) => [id, ctx.input] },
      plain: (text: string, ctx) => ctx.log(text),
    },
  });
  expectTypeOf(open.hooks!.plain!).toBeFunction();

  // @ts-expect-error: a place is missing
  definePlugin<ReaderApi, Both>({ hooks: { save: { before: () => {} } } });
  // @ts-expect-error: a list takes an object
  definePlugin<ReaderApi, Both>({ hooks: { save: () => {} } });
  // @ts-expect-error: no such place
  definePlugin({ hooks: { save: { befor: () => {} } } });
  // @ts-expect-error: no such hook
  definePlugin<ReaderApi>({ hooks: { sean: () => {} } });
  // @ts-expect-error: wrong result
  definePlugin<ReaderApi>({ hooks: { tags: () => 5 } });
  // @ts-expect-error: wrong payload
  definePlugin<ReaderApi>({ hooks: { seen: (text: string) => void text } });
  // @ts-expect-error: instead must give the result
  definePlugin<ReaderApi, { at: { save: 'instead' } }>({ hooks: { save: () => {} } });
});

test('a plugin for no particular application states its own types', () => {
  definePlugin({
    hooks: { anything: (text: string, ctx) => void ctx.log(text) },
    actions: {
      async count(by: number, { storage }) {
        expectTypeOf(await storage.update<number>('n', (n = 0) => n + by)).toEqualTypeOf<number>();
        await storage.update<[number, string]>(['n', 's'], ([n = 0, s = '']) => [n + 1, s.trim()]);
      },
    },
  });
});
