import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { realpathSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { plugpen, startPlugpen } from '../../support/cli.ts';
import { attach } from '../../support/debugger.ts';
import { writeFolder } from '../../support/packages.ts';
import { errorOf, resultOf } from './project.ts';

const SOURCE = `interface Pair { a: number; b: number }
const word: string = 'one';
export default {
  start() {
    console.log('started', word);
  },
  hooks: { double: (n: number) => 'doubled ' + n * 2 },
  actions: {
    add({ a, b }: Pair): string {
      const sum: number = a + b;
      return 'sum ' + sum;
    },
    async burn(rounds: number) {
      for (let n = 0; n < rounds; n++) await new Promise((next) => setImmediate(next));
      crunch();
      return 'burnt ' + rounds;
    },
    loop() {
      console.log('looping');
      for (;;);
    },
  },
};
function crunch(): void {
  for (const until = Date.now() + 300; Date.now() < until; );
}
`;

async function startDev() {
  const cwd = realpathSync(
    writeFolder({
      'package.json': JSON.stringify({
        name: 'a',
        version: '1.0.0',
        main: 'src/index.ts',
        plugpen: { actions: { add: {}, burn: {}, loop: {} }, hooks: { double: {} } },
      }),
      'src/index.ts': SOURCE,
      'plugpen.config.mjs': 'export default { limits: { timeoutMs: 500, cpuMs: 200 } };',
    }),
  );
  const dev = startPlugpen(cwd, ['dev', '--yes', '--inspect', '0']);
  let printed = '';
  dev.child.stderr.on('data', (text) => (printed += text));
  await Promise.race([dev.shown('started one'), dev.outcome.then(() => expect.fail(printed))]);
  const url = /ws:\S+/.exec(printed)![0];
  return {
    ...dev,
    cwd,
    url,
    host: new URL(url).host,
    file: pathToFileURL(`${cwd}/src/index.ts`).href,
    type: (line: string) => dev.child.stdin.write(`${line}\n`),
    save: (source: string) => writeFileSync(`${cwd}/src/index.ts`, source),
  };
}

async function startAttached() {
  const dev = await startDev();
  const client = await attach(dev.url);
  await client.send('Runtime.enable');
  await client.send('Debugger.enable');
  return { dev, client, map: await client.nextMap() };
}

test('stops in the TypeScript source, for longer than the limits, and steps', async () => {
  const { dev, client, map } = await startAttached();
  expect(map.sourcesContent![map.sources.indexOf(dev.file)]).toBe(SOURCE);
  // Enough quick calls to earn direct entry, were that allowed.
  for (let b = 1; b <= 300; b++) {
    dev.type(`run a add {"a": 0, "b": ${b}}`);
    await dev.shown(`"sum ${b}"`);
  }
  await client.breakAt(dev.file, 10);
  dev.type(`run a add '{"a":1000,"b":2}'`);
  expect((await client.paused()).line).toBe(10);
  // The host gives a silent runner 2.5 s beyond the plugin's limits.
  await sleep(3600);
  await client.send('Debugger.stepOver');
  const { line, scopeChain } = await client.paused();
  const { result } = await client.send('Runtime.getProperties', scopeChain[0].object);
  const sum = result.find(({ name }) => name === 'sum').value.value;
  expect({ line, sum }).toEqual({ line: 11, sum: 1002 });
  await client.send('Debugger.resume');
  await dev.shown('"sum 1002"');

  dev.type('call double 4');
  await dev.shown('"doubled 8"');
  dev.child.kill('SIGINT');
  const { status, stderr } = await dev.outcome;
  expect([status, stderr.match(/started|warning|error/g)]).toEqual([130, ['started']]);
  expect(resultOf(await plugpen(dev.cwd, ['info', 'a', '--json']))).toMatchObject({
    stats: { breaches: 0 },
    limits: { timeoutMs: 500 },
  });
});

test('stays attached through saves and restarts, and stops in top-level code and start', async () => {
  const { dev, client } = await startAttached();
  const { breakpointId } = await client.breakAt(dev.file, 5);
  dev.type('restart');
  await client.nextMap();
  expect((await client.paused()).line).toBe(5);

  // A save does not wait for the paused version, and the breakpoint holds in the next.
  dev.save(SOURCE.replace('one', 'two'));
  await client.nextMap();
  await client.breakAt(dev.file, 2);
  expect((await client.paused()).line).toBe(2);
  await client.send('Debugger.resume');
  expect((await client.paused()).line).toBe(5);
  await client.send('Debugger.removeBreakpoint', { breakpointId });
  await client.send('Debugger.resume');
  await dev.shown('started two');

  // Nor for a loop.
  dev.type('run a loop');
  await dev.shown('looping');
  dev.save(SOURCE.replace('one', 'three'));
  await client.nextMap();
  expect((await client.paused()).line).toBe(2);
  await client.send('Debugger.resume');
  await dev.shown('started three');

  // A debugger that leaves lets the plugin run on.
  await client.breakAt(dev.file, 10);
  dev.type('run a add {"a":1,"b":2}');
  await client.paused();
  client.socket.close();
  await dev.shown('"sum 3"');
});

test('profile after profile has the samples of work that follows many turns', async () => {
  const { dev, client } = await startAttached();
  await client.send('Profiler.enable');
  for (let rounds = 1000; rounds < 1004; rounds++) {
    await client.send('Profiler.start');
    dev.type(`run a burn ${rounds}`);
    await dev.shown(`burnt ${rounds}`);
    const { profile } = await client.send('Profiler.stop');
    // V8 may have inlined the one into the other.
    const hits = profile.nodes
      .filter(({ callFrame }) => ['burn', 'crunch'].includes(callFrame.functionName))
      .reduce((sum, { hitCount }) => sum + hitCount, 0);
    expect(hits).toBeGreaterThan(10);
  }
});

test("the console evaluates in the plugin's context, and awaits", async () => {
  const { client } = await startAttached();
  const { context } = await client.event('Runtime.executionContextCreated');
  expect(context.name).toBe('a');
  for (const expression of ['typeof fetch', 'await new Promise(setImmediate), typeof fetch']) {
    const { result } = await client.send('Runtime.evaluate', { expression, replMode: true });
    expect(result.value).toBe('function');
  }
});

test("Node's own debugger finds the plugin, pauses it and takes a profile", async () => {
  const dev = await startDev();
  dev.save(SOURCE.replace("return 'sum", "debugger; return 'sum").replace('one', 'two'));
  await dev.shown('started two');
  const client = spawn(process.execPath, ['inspect', dev.host]);
  onTestFinished(() => void client.kill('SIGKILL'));
  let screen = '';
  client.stdout.on('data', (text) => (screen += text));
  const shows = (text: RegExp) => vi.waitFor(() => expect(screen).toMatch(text), 20_000);
  const enter = (line: string, answer: RegExp) => {
    screen = '';
    client.stdin.write(`${line}\n`);
    return shows(answer);
  };
  await shows(/debug>/);
  await enter('exec 6 * 7', /42/);
  dev.type('run a add {"a":1000,"b":2}');
  await shows(/break in plugin\.js/);
  await enter('exec sum', /1002/);
  await enter('cont', /debug>/);
  await enter('profile', /debug>/);
  dev.type('run a burn 0');
  await dev.shown('burnt');
  await enter('profileEnd', /\[Profile/);
  await enter('profiles[0].data.nodes.map((n) => n.callFrame.functionName).join()', /crunch/);
});

test('answers only debuggers on this machine, and says when its port is taken', async () => {
  const dev = await startDev();
  const ask = async (path: string, headers = {}) => {
    const [response] = await once(get(`http://${dev.host}${path}`, { headers }), 'response');
    return [response.statusCode, (await response.toArray()).join('')];
  };
  for (const path of ['/json', '/json/list'])
    expect(JSON.parse((await ask(path))[1])).toMatchObject([{ webSocketDebuggerUrl: dev.url }]);
  expect((await ask('/json/version', { host: 'localhost:1' }))[1]).toContain('Plugpen/');

  const foreign = [
    { host: 'example.com' },
    { host: '127.0.0.1.example.com' },
    { origin: 'https://example.com' },
    { origin: 'http://localhost:3000' },
    { origin: 'null' },
  ];
  const refusal = async (url: string, headers = {}) =>
    (await once(new WebSocket(url, { headers }), 'error'))[0].message;
  for (const headers of foreign) {
    expect(await ask('/json', headers)).toEqual([403, '']);
    expect(await refusal(dev.url, headers)).toContain('403');
  }
  expect(await refusal(`ws://${dev.host}/`)).toContain('403');

  const { socket } = await attach(dev.url);
  socket.send('not JSON');
  await once(socket, 'close');

  const second = (port: string) => plugpen(dev.cwd, ['dev', '--json', '--inspect', port]);
  expect(errorOf(await second(new URL(dev.url).port)).message).toContain('already in use');
  expect(errorOf(await second('0.0.0.0:9229')).message).toContain('not a port');
});
