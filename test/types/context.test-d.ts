import { expectTypeOf, test } from 'vitest';
import { z } from 'zod';
import { createHost, service } from '../../host/index.ts';
import { definePlugin, type PluginEvent } from '../../sdk/index.ts';

const services = {
  search: service({
    input: z.object({ text: z.string(), limit: z.number().default(10) }),
    async run(query, caller) {
      expectTypeOf(query).toEqualTypeOf<{ text: string; limit: number }>();
      expectTypeOf(caller.user).toEqualTypeOf<string | undefined>();
      return [query.text];
    },
  }),
  now: service({ input: z.undefined(), run: () => new Date() }),
};

test("a plugin calls a service with its schema's input, and gets its result", async () => {
  await createHost({ dir: '.', services });
  definePlugin<{ services: typeof services }>({
    async start(ctx) {
      expectTypeOf(await ctx.services.search({ text: '' })).toEqualTypeOf<string[]>();
      expectTypeOf(await ctx.services.now()).toEqualTypeOf<Date>();
      // @ts-expect-error: wrong argument
      await ctx.services.search({ text: 1 });
      // @ts-expect-error: no argument
      await ctx.services.search();
      // @ts-expect-error: no such service
      await ctx.services.find({ text: '' });
    },
  });
});

test('settings have the types that the plugin states, and there may be no user', () => {
  definePlugin<object, { settings: { wpm: number }; userSettings: { dark: boolean } }>({
    start(ctx) {
      expectTypeOf(ctx.settings).toEqualTypeOf<{ wpm: number }>();
      expectTypeOf(ctx.user?.settings.dark).toEqualTypeOf<boolean | undefined>();
      // @ts-expect-error: there may be no user
      void ctx.user.id;
      // @ts-expect-error: no such setting
      void ctx.settings.dark;
    },
  });
});

test('emit gives what its options say, and a handler may state its payload', async () => {
  const host = await createHost({ dir: '.' });
  expectTypeOf(await host.emit('A', { n: 1 }, { immediate: true })).toEqualTypeOf<{ n: number }>();
  expectTypeOf(await host.emit('A', 1, { delayMs: 5 })).toEqualTypeOf<void>();
  await (await host.emit('A', 1, { enduring: true })).end();
  // @ts-expect-error: one way at a time
  await host.emit('A', 1, { immediate: true, delayMs: 5 });
  definePlugin({
    events: {
      'A.*': (event) => expectTypeOf(event.payload).toBeUnknown(),
      B: (event: PluginEvent<number>, ctx) => ctx.emit('C', event.payload + 1),
      // @ts-expect-error: a handler gets the event, not its payload
      C: (payload: number) => payload,
    },
  });
});
