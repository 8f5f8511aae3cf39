import { expect, test } from 'vitest';
import { z } from 'zod';
import { hook, PlugpenError, service } from '../../../host/index.ts';
import { actionPlugin, failure, startHost } from '../../support/host.ts';

const call = `try { return await ctx.services[input[0]](input[1]); }
  catch (error) { return [error.code, error.message, error.hint, error.stack, error.cause].join(); }`;

function client(name: string, services: string[]) {
  return actionPlugin(name, call, {
    plugpen: { permissions: { services }, hooks: { save: {}, view: {} } },
    more: `hooks: { async save(input, ctx) { ${call} }, async view(input, ctx) { ${call} } }`,
  });
}

function leak(): never {
  throw new Error('password=hunter2');
}

test('a service checks its argument, its grant and its hook, and knows who calls', async () => {
  let signal: AbortSignal | undefined;
  const none = z.undefined();
  const services = {
    who: service({
      input: z.object({ n: z.number().default(1) }),
      run: (input, { signal: given, ...caller }) => ((signal = given), { ...input, ...caller }),
    }),
    write: service({ input: none, hooks: ['save'], run: (_, caller) => caller.hook }),
    secret: service({ input: none, run: () => 'secret' }),
    broken: service({ input: none, run: leak }),
    badSchema: service({ input: { '~standard': { validate: leak } }, run: () => 1 }),
    refuses: service({
      input: none,
      run: () => Promise.reject(new PlugpenError('ARGUMENT_INVALID', 'No such feed.')),
    }),
    large: service({ input: none, run: () => 'x'.repeat(5_000_000) }),
  };
  const hooks = { save: hook.first(), view: hook.first() };
  const { host, admin, add, errors } = await startHost({ services, hooks });
  await add(client('p', [...Object.keys(services).filter((name) => name !== 'secret'), 'gone']));
  const go = (...input: unknown[]) => host.run('p', 'go', input);

  expect(await go('who', { plugin: 'other' })).toEqual({ n: 1, plugin: 'p' });
  const forUser = await host.forUser('u1').call('view', ['who', { n: 2 }]);
  expect(forUser).toEqual({ n: 2, plugin: 'p', user: 'u1', hook: 'view' });
  expect(await go('who', { n: '2' })).toMatch(/^ARGUMENT_INVALID.*n: /);
  for (const name of ['secret', 'constructor', 'write'])
    expect(await go(name)).toMatch(/^PERMISSION_DENIED/);
  expect(await host.call('view', ['write'])).toMatch(/^PERMISSION_DENIED/);
  expect(await host.call('save', ['write'])).toBe('save');
  expect(await go('gone')).toMatch(/^SERVICE_FAILED.*offers no service/);
  expect(await go('refuses')).toMatch(/^ARGUMENT_INVALID,No such feed/);
  expect(await go('large')).toMatch(/^VALUE_TOO_LARGE/);

  expect(await go('badSchema')).toMatch(/^ARGUMENT_INVALID(?!.*hunter2)/s);
  expect(await go('broken')).toMatch(/^SERVICE_FAILED(?!.*(hunter2|services\.test))/s);
  expect(errors).toMatchObject([{ cause: new Error('password=hunter2') }]);
  expect(signal?.aborted).toBe(false);
  await admin.uninstall('p');
  expect(signal?.aborted).toBe(true);
});

test('a service may call back into the plugin that is waiting for it, to callDepth', async () => {
  const back = service({ input: z.number(), run: (n): unknown => host.run('p', 'go', n) });
  const { host, add } = await startHost({
    services: { back },
    limits: { concurrentCalls: 1, hostCalls: 1, callDepth: 3 },
  });
  const body = 'return input && 1 + (await ctx.services.back(input - 1));';
  await add(actionPlugin('p', body, { plugpen: { permissions: { services: ['back'] } } }));
  expect(await Promise.all([3, 2, 3].map((n) => host.run('p', 'go', n)))).toEqual([3, 2, 3]);
  const error = await failure(host.run('p', 'go', 4));
  expect([error.code, error.message]).toEqual([
    'QUOTA_EXCEEDED',
    expect.stringMatching(/callDepth/),
  ]);
});

test('a service knows its user even if the handler returns while the input is checked', async () => {
  const [returned, ran] = [Promise.withResolvers<void>(), Promise.withResolvers()];
  const write = service({
    input: z.undefined().refine(() => returned.promise.then(() => true)),
    hooks: ['save'],
    run: (_, caller) => ran.resolve(caller),
  });
  const { host, add } = await startHost({ services: { write }, hooks: { save: hook.notify() } });
  await add(
    actionPlugin('p', '', {
      plugpen: { permissions: { services: ['write'] }, hooks: { save: {} } },
      more: 'hooks: { save: (_, ctx) => void ctx.services.write() }',
    }),
  );
  await host.forUser('u1').call('save');
  returned.resolve();
  expect(await ran.promise).toMatchObject({ hook: 'save', user: 'u1' });
});

test('a grant for one service does not open another whose name starts the same', async () => {
  const open = service({ input: z.undefined(), run: () => 'ran' });
  const { host, add } = await startHost({ services: { read: open, readAll: open } });
  await add(client('p', ['read']));
  expect(await host.run('p', 'go', ['read'])).toBe('ran');
  expect(await host.run('p', 'go', ['readAll'])).toMatch(/^PERMISSION_DENIED/);
});
