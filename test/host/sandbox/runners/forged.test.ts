import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Plugin } from '../../../../host/sandbox/plugin.ts';
import { Instance } from '../../../../host/sandbox/runners/instance.ts';
import { Runner } from '../../../../host/sandbox/runners/runner.ts';
import { FrameReader } from '../../../../host/sandbox/wire/frames.ts';
import { defaultLimits } from '../../../../sdk/limits.ts';
import { parseManifest } from '../../../../sdk/manifest/manifest.ts';
import { actionPlugin, startHost } from '../../../support/host.ts';
import { tempDir } from '../../../support/packages.ts';
import { startServer } from '../../../support/server.ts';
import { SOCKET_CODE, startSocketServer } from '../../../support/sockets.ts';

const frames = new URL('../../../../host/sandbox/wire/frames.ts', import.meta.url).href;

/** A runner that loads a plugin properly, and answers its first trip with `misbehave`. */
async function rogueRunner(misbehave: string, depth = 0, answer?: string) {
  const dir = tempDir();
  writeFileSync(
    path.join(dir, 'rogue.mjs'),
    `import { Socket } from 'node:net';
    import { FrameReader, writeFrames } from '${frames}';
    const socket = new Socket({ fd: 3 });
    const send = (id, method, head, ...values) =>
      socket.write(writeFrames([{ header: JSON.stringify([id, method, head]), values }])[0]);
    const reader = new FrameReader(1e9, ({ header }) => {
      const [id, method, head] = JSON.parse(header);
      if (method === 'load') send(id, null, {}, '[]');
      if (method === 'walk') { const [instance] = head.steps; ${misbehave} }
    });
    socket.on('data', (chunk) => reader.push(chunk));`,
  );
  const node = path.join(dir, 'node');
  writeFileSync(node, `#!/bin/sh\nexec '${process.execPath}' '${dir}/rogue.mjs'\n`, {
    mode: 0o755,
  });

  const served: string[] = [];
  const runner = new Runner({
    runtime: { node, addon: node, flags: [] },
    valueSize: 1000,
    temporary: false,
    alone: false,
    serve: (request) =>
      new Promise((resolve) => {
        served.push(request.method);
        if (answer) resolve(answer);
      }),
    observer: new Proxy(
      {},
      { get: (_, name) => () => name === 'log' && served.push('log') },
    ) as any,
    onGone() {},
  });
  onTestFinished(() => runner.process.kill('closed', ''));
  const manifest = parseManifest({ name: 'p', version: '1.0.0', plugpen: {} });
  const instance = new Instance(
    new Plugin({
      manifest,
      limits: { ...defaultLimits, hostCalls: 2, callDepth: 1, valueMb: 0.001 },
    } as any),
  );
  await runner.load(instance, '', {} as any);
  const death = await runner
    .walk([instance], '', {
      target: 'actions:go',
      mode: 'answer',
      lineage: { user: undefined, depth, instances: [] },
    })
    .catch((error) => error);
  return { reason: death.reason, served };
}

const REQUEST = `{ instance, call: 0, method: 'storage.get' }`;

test.each([
  [
    'a request for a plugin that it does not hold',
    `send(1, 'request', { ...${REQUEST}, instance: instance + 1 }, '')`,
  ],
  [
    'a log for a plugin that it does not hold',
    `send(1, 'notice', { type: 'log', instance: 0, level: 'info', text: '' })`,
  ],
  ['a message for a debugger', `send(1, 'inspection', { instance, event: 'opened' }, '')`],
  ['a method that does not exist', `send(1, 'constructor', {})`],
  ['a path for a method', `send(1, ['request', 'constructor'], {})`],
  ['a head with more fields', `send(1, 'request', { ...${REQUEST}, plugin: 'other' }, '')`],
  ['a reply to no call', `send(id + 5, null, null)`],
  ['more steps than there were', `send(id, null, { done: 2, from: [], stopped: false })`],
  [
    'two results from one step',
    `send(id, null, { done: 1, from: [0, 0], stopped: false }, '1', '2')`,
  ],
  ['a result from no step', `send(id, null, { done: 1, from: [3], stopped: false }, '1')`],
  [
    "a code that is not a runner's to give",
    `send(id, null, { done: 0, from: [], stopped: false, failure: { code: 'QUARANTINED', message: '' } })`,
  ],
  ['an oversized frame', `socket.write(Buffer.from([0, 0, 0, 0x7f]))`],
  ['noise', `socket.write(Buffer.from([8, 0, 0, 0, 4, 0, 0, 0, 1, 2, 3, 4]))`],
])('kills a runner that sends %s, and serves it nothing more', async (_, misbehave) => {
  const after = `send(9, 'request', ${REQUEST}, '')`;
  const outcome = await rogueRunner(
    misbehave.includes('done:') ? misbehave : `${misbehave}; ${after}`,
  );
  expect(outcome).toEqual({ reason: 'protocol', served: [] });
});

const FLOOD = `for (let n = 1; n < 9; n++) send(n, 'request', ${REQUEST}, '')`;

test('serves no more requests at once than the depth of the calls allows', async () => {
  const { served } = await rogueRunner(`${FLOOD}; send(9, 'constructor', {})`);
  expect(served).toHaveLength(2);
});

test('kills a runner that passes the limit on requests in flight at the greatest depth', async () => {
  const outcome = await rogueRunner(FLOOD, 1);
  expect(outcome).toEqual({ reason: 'protocol', served: Array(4).fill('storage.get') });
});

test('kills a runner whose requests in flight are too large together', async () => {
  const large = `for (const n of [1, 2]) send(n, 'request', ${REQUEST}, 'x'.repeat(20_000))`;
  const outcome = await rogueRunner(`${large}; send(9, 'constructor', {})`);
  expect(outcome).toEqual({ reason: 'protocol', served: ['storage.get'] });
});

test('holds only so many answers for a runner that asks and does not read', async () => {
  const ask = `send(++n, 'request', ${REQUEST}, '')`;
  const { served } = await rogueRunner(
    `socket.pause(); let n = 0; setInterval(() => (n < 150 ? ${ask} : process.exit()), 5);`,
    0,
    'x'.repeat(2 ** 20),
  );
  expect(served.length).toBeGreaterThan(10);
  expect(served.length).toBeLessThan(50);
});

/** A real host whose runners are all taken over. The plugin `other` has one of its own. */
async function takenOverHost() {
  const dir = tempDir();
  const node = path.join(dir, 'node');
  const script = path.join(import.meta.dirname, 'taken-over.ts');
  writeFileSync(
    node,
    `#!/bin/sh
    case "$*" in *runner.cjs*) exec '${process.execPath}' '${script}' '${dir}' "$@";; esac
    case "$*" in *execPath*) '${process.execPath}' "$@" | sed 's|${process.execPath}|${node}|'; exit;; esac
    exec '${process.execPath}' "$@"`,
    { mode: 0o755 },
  );
  const started = await startHost({
    runtime: { node },
    confinement: 'off',
    secretKey: 'k'.repeat(32),
    policy: { privateNetworks: ['127.0.0.1'] },
    plugins: { other: { isolation: 'process' } },
  });
  const body = `if (input) await ctx.storage.set('k', input); return [await ctx.storage.get('k'), ctx.secrets.own];`;
  await started.add(
    actionPlugin('other', body, { plugpen: { secrets: { own: { readable: true } } } }),
  );
  await started.admin.setSecret('other', 'own', 'readable-elsewhere');
  expect(await started.host.run('other', 'go', 'stored-elsewhere')).toEqual(OTHERS);

  /** What each runner was sent, and the plugins that were placed in it, trials apart. */
  const received = () =>
    readdirSync(dir)
      .filter((file) => file.endsWith('.bytes'))
      .map((file) => {
        const bytes = readFileSync(path.join(dir, file));
        const frames = [];
        new FrameReader(1e9, (frame) => frames.push(frame)).push(bytes);
        const placed = frames.flatMap(({ header, values }) => {
          const [, method, head] = JSON.parse(header);
          const setup = method === 'load' && JSON.parse(values[1]);
          return setup && setup.settings.strict ? [[setup.name, head.instance]] : [];
        });
        return { text: bytes.toString('latin1'), frames, placed: new Map<string, number>(placed) };
      });
  const runnerOf = (name: string) => received().find(({ placed }) => placed.has(name));
  return { ...started, received, runnerOf };
}

const OTHERS = ['stored-elsewhere', 'readable-elsewhere'];

test('a runner that is taken over speaks for its own plugins, and for no other', async () => {
  const { host, add, logs, errors, received, runnerOf } = await takenOverHost();
  await add(actionPlugin('p', `return ctx.storage.get('k');`));
  const write = (instance: number) => [
    'request',
    { instance, call: 0, method: 'storage.set' },
    JSON.stringify({ key: 'k', value: '"forged"' }),
  ];
  const log = (instance: number) => [
    'notice',
    { type: 'log', instance, level: 'info', text: 'forged' },
  ];

  await host.run('p', 'go');
  await host.run('p', 'go', { forge: log(runnerOf('p').placed.get('p')) });
  expect(logs.splice(0)).toEqual(['forged']);

  const instance = runnerOf('other').placed.get('other');
  const failure = { code: 'CPU_LIMIT', message: 'forged' };
  for (const forge of [
    write(instance),
    log(instance),
    ['notice', { type: 'stray', instance, failure }],
    ['notice', { type: 'breach', instance, failure, inCall: false }],
  ]) {
    await expect(host.run('p', 'go', { forge })).rejects.toThrow('a plugin that it does not hold');
  }
  expect(await host.run('other', 'go')).toEqual(OTHERS);
  expect(received().filter(({ placed }) => placed.has('other'))).toHaveLength(1);
  expect([...logs, ...errors.filter((error) => error.plugin === 'other')]).toEqual([]);
});

test('no byte sent to a runner holds a secret, but the readable ones of its own plugins', async () => {
  const { host, admin, add, received, runnerOf } = await takenOverHost();
  const SECRET = 'Never-In-A-Runner';
  const heard: string[] = [];
  const server = await startServer((request, response) => {
    const said = `${request.url} ${request.headers['x-key']} ${request.headers['x-added']}`;
    heard.push(said);
    if (request.url.includes('garbage')) return void request.socket.end(`${said}\r\n\r\n`);
    if (request.url.includes('cut')) return void request.socket.destroy();
    const status = request.url.includes('moved') ? 302 : 200;
    response.writeHead(status, said, {
      'x-said': said,
      location: `/?${SECRET}`,
      [`x-${SECRET}`]: '1',
    });
    response.write(said.slice(0, -5));
    setImmediate(() => response.end(said.slice(-5)));
  });
  const sockets = await startSocketServer((socket, { url }) => {
    heard.push(url);
    socket.send(url);
    socket.send(Buffer.from(url));
    socket.ping(url);
    socket.close(4000, url);
  });
  const body = `${SOCKET_CODE}
    const { key, socketKey, own } = ctx.secrets;
    for (const kind of ['plain', 'moved', 'garbage', 'cut'])
      await fetch('${server.url}/' + kind + '?' + key, { headers: { 'x-key': key } })
        .then((response) => response.text()).catch(() => {});
    await next(new WebSocket('${sockets.url}/?' + socketKey), 'close');
    await connect('ws://${server.host}/refused?' + key).catch(() => {});
    return own;`;
  const secrets = {
    key: { host: server.host, in: ['header', 'query'] },
    added: { host: server.host, header: 'X-Added' },
    socketKey: { host: sockets.host, in: ['query'] },
    own: { readable: true },
  };
  const permissions = { network: [server.host, sockets.host] };
  await add(actionPlugin('p', body, { plugpen: { permissions, secrets } }));
  for (const name of ['key', 'added', 'socketKey']) await admin.setSecret('p', name, SECRET);
  await admin.setSecret('p', 'own', 'readable-here');

  expect(await host.run('p', 'go')).toBe('readable-here');
  expect(heard.filter((said) => said.includes(SECRET)).length).toBeGreaterThanOrEqual(6);
  expect(runnerOf('p').text).toContain('*'.repeat(SECRET.length));
  for (const { text, placed } of received()) {
    expect(text.match(new RegExp(`.{0,80}${SECRET}`, 'gis'))).toBeNull();
    if (!placed.has('p')) expect(text).not.toContain('readable-here');
    if (!placed.has('other')) expect(text).not.toContain('readable-elsewhere');
  }
});

test('a runner is sent a plugin as source text, with no compiled code', async () => {
  const { received } = await takenOverHost();
  const loads = received()
    .flatMap(({ frames }) => frames)
    .filter(({ header }) => JSON.parse(header)[1] === 'load');
  expect(loads.length).toBeGreaterThan(1);
  for (const { values } of loads)
    expect(values).toEqual([expect.stringContaining('ctx.storage.get'), expect.any(String)]);
});
