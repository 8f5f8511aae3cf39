import { hook, service } from 'plugpen';
import { loadPlugin } from 'plugpen/testing';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { packageFiles, writeFolder } from '../../support/packages.ts';
import { folder } from './folder.ts';

test('calls, configures and restarts a plugin, and shows what it did', async () => {
  const plugpen = {
    hooks: { title: {} },
    actions: { go: {} },
    events: ['App.Ping'],
    eventPrefix: 'Subject',
    settings: { type: 'object', properties: { word: { type: 'string', default: 'a' } } },
    permissions: { storage: true, services: ['double'] },
  };
  const source = `let calls = 0;
    export default {
      hooks: { title() { throw new Error('no title'); } },
      events: { 'App.Ping': (event, ctx) => ctx.storage.set('ping', event.payload) },
      actions: { async go(_, ctx) {
        console.log('going');
        await ctx.emit('Subject.Went', 1);
        return [++calls, ctx.settings.word, await ctx.services.double(2)];
      } },
    };`;
  await using plugin = await loadPlugin(folder(plugpen, source), {
    settings: { word: 'b' },
    services: { double: (n: number) => 2 * n },
  });
  expect(await plugin.run('go')).toEqual([1, 'b', 4]);
  expect(plugin.logs).toMatchObject([{ message: 'going' }]);
  expect(plugin.events).toMatchObject([{ name: 'Subject.Went', payload: 1 }]);
  await expect(plugin.call('title', '')).rejects.toThrow('no title');
  await plugin.emit('App.Ping', 7);
  await plugin.configure({ word: 'c' });
  expect(await plugin.run('go')).toEqual([1, 'c', 4]);
  await plugin.restart();
  expect(await plugin.forUser('one').run('go')).toEqual([1, 'c', 4]);
  expect(await plugin.storage.get('ping')).toBe(7);
  expect(await plugin.forUser('one').storage.get('ping')).toBeUndefined();
});

test("holds a plugin to the schemas and hook limits of the application's services", async () => {
  const plugpen = { hooks: { title: {} }, actions: { go: {} }, permissions: { services: ['*'] } };
  const source = `export default {
    hooks: { title: (text, ctx) => ctx.services.shout(text) },
    actions: { go: ([name, input], ctx) => ctx.services[name](input).catch((error) => error.code) },
  };`;
  const services = {
    half: service({ description: 'halve', input: z.number().default(8), run: (n) => n / 2 }),
    shout: service({ input: z.string(), hooks: ['title'], run: (text) => text.toUpperCase() }),
    double: (n: number) => 2 * n,
  };
  await using plugin = await loadPlugin(folder(plugpen, source), { services });
  expect(await plugin.run('go', ['half'])).toBe(4);
  expect(await plugin.run('go', ['half', 'x'])).toBe('ARGUMENT_INVALID');
  expect(await plugin.run('go', ['shout', 'a'])).toBe('PERMISSION_DENIED');
  expect(await plugin.call('title', 'a')).toBe('A');
  expect(await plugin.run('go', ['double', 3])).toBe(6);
});

test('runs a cron job at each of its times', async () => {
  const plugpen = { jobs: { tick: { cron: '0 * * * *' } }, permissions: { storage: true } };
  const source = `export default { jobs: {
    tick: (_, ctx) => ctx.storage.update('ticks', (n = 0) => n + 1) } };`;
  await using plugin = await loadPlugin(folder(plugpen, source));
  expect(await plugin.advance(5 * 3_600_000)).toBe(5);
  expect(await plugin.storage.get('ticks')).toBe(5);
});

test('gives permitted requests to the fake, and fails them without one', async () => {
  const plugpen = {
    actions: { post: {} },
    permissions: { network: ['api.example.com'] },
    secrets: { key: { host: 'api.example.com', header: 'x-key' } },
  };
  const dir = folder(
    plugpen,
    `export default { actions: {
      post: async (url) => (await fetch(url, { method: 'POST', body: 'hi' })).text() } };`,
  );
  await using plugin = await loadPlugin(dir, {
    secrets: { key: 'open sesame' },
    fetch: async (request) =>
      new Response(`${await request.text()} ${request.headers.get('x-key') === 'open sesame'}`),
  });
  expect(await plugin.run('post', 'https://api.example.com/')).toBe('hi true');
  await expect(plugin.run('post', 'https://other.example.com/')).rejects.toMatchObject({
    code: 'PERMISSION_DENIED',
  });
  await using offline = await loadPlugin(dir);
  await expect(offline.run('post', 'https://api.example.com/')).rejects.toThrow('given no fetch');
});

test("takes the application's hooks and name, other plugins and limits", async () => {
  const plugpen = { hooks: { tags: {} }, actions: { big: {} }, requires: { other: '*' } };
  const manifest = { name: 'subject', version: '1.0.0', main: 'src/index.ts', plugpen };
  const dir = folder(
    plugpen,
    `export default { hooks: { tags: () => 'own' }, actions: { big: () => 'x'.repeat(20_000) } };`,
    { 'package.json': JSON.stringify({ ...manifest, engines: { reader: '^2' } }) },
  );
  const other = writeFolder(
    packageFiles(
      { name: 'other', plugpen: { hooks: { tags: {} } } },
      { 'index.js': `export default { hooks: { tags: () => 'other' } };` },
    ),
  );
  const load = (version) =>
    loadPlugin(dir, {
      plugins: [other],
      hooks: { tags: hook.collect<void, string>() },
      limits: { valueMb: 0.01 },
      app: { name: 'reader', version },
    });
  await using plugin = await load('2.1.0');
  expect(await plugin.call('tags')).toEqual(['other', 'own']);
  expect((await plugin.host.info('subject')).requires).toEqual([
    { name: 'other', range: '*', fits: true },
  ]);
  await expect(plugin.run('big')).rejects.toMatchObject({ code: 'VALUE_TOO_LARGE' });
  await using unfit = await load('1.0.0');
  await expect(unfit.run('big')).rejects.toMatchObject({ code: 'INACTIVE' });
});
