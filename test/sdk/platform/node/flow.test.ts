import { test } from 'vitest';
import { expectSameAsNode } from './compare.ts';

test('events behave as in Node', () =>
  expectSameAsNode('events util', [
    `(() => { function Old() { events.call(this); } util.inherits(Old, events); const e = new Old(), seen = [];
      e.on(events.errorMonitor, (x) => seen.push('monitor')).once('error', (x) => seen.push(x)).emit('error', 1);
      return [seen, e instanceof events.EventEmitter, e.listenerCount('error'), events.defaultMaxListeners]; })()`,
    `code(() => new events().emit('error', 'text'))`,
    `(() => { const e = new events({ captureRejections: true }); e.on('a', async () => { throw 7; }).emit('a'); return events.once(e, 'error'); })()`,
    `code(() => events.once(new EventTarget(), 'a', { signal: AbortSignal.timeout(1) }))`,
    `(async () => { const e = new events(), all = events.on(e, 'a', { close: ['end'] }); e.emit('a', 1); setImmediate(() => { e.emit('a', 2); e.emit('end'); });
      return [await Array.fromAsync(all), e.eventNames()]; })()`,
  ]));

test('streams behave as in Node', () =>
  expectSameAsNode('stream stream/promises stream/web stream/consumers readline', [
    `stream.Readable.from([1, 2, 3]).map((n) => n * 2).toArray()`,
    `[new stream.PassThrough() instanceof stream, stream.Stream === stream, new stream.Writable().writableHighWaterMark, stream_web.ReadableStream === ReadableStream]`,
    `code(() => stream_promises.pipeline(stream.Readable.from(['a']), new stream.Writable({ write: (c, e, done) => done(new RangeError()) })))`,
    `new Response(stream.Readable.toWeb(stream.Readable.from([Buffer.from('a'), Buffer.from('b')]))).text()`,
    `stream_consumers.json(stream.Readable.fromWeb(new Blob(['[1]']).stream()))`,
    `stream_consumers.text(stream.Duplex.fromWeb(new TransformStream()).end('abc'))`,
    `stream_consumers.text(new Blob(['abc']).stream().pipeThrough(stream.Duplex.toWeb(new stream.PassThrough())))`,
    `code(() => stream_consumers.text(stream.Readable.toWeb(new stream.Readable({ read() { this.destroy(new RangeError()); } }))))`,
    `Array.fromAsync(readline.createInterface({ input: stream.Readable.from(['a\\r', '\\nb\\n\\nc', 'd']) }))`,
    `(async () => { let timed = false; setImmediate(() => (timed = true)); await stream.Readable.from([1, 2]).toArray(); return timed; })()`,
  ]));

test('ticks, immediates and promised timers run in the order that they do in Node', () =>
  expectSameAsNode('timers timers/promises', [
    `new Promise((resolve) => { const seen = [];
      setImmediate((x) => { seen.push(x); Promise.resolve().then(() => seen.push('promise')); }, 'first');
      clearImmediate(setImmediate(() => seen.push('cleared')));
      timers.setImmediate(() => resolve(seen));
      process.nextTick((x) => seen.push(x), 'tick'); })`,
    `code(() => timers_promises.setTimeout(1e4, 1, { signal: AbortSignal.timeout(1) }))`,
    `(async () => { for await (const value of timers_promises.setInterval(1, 'a')) return value; })()`,
  ]));

test('async_hooks and diagnostics_channel behave as in Node within one turn', () =>
  expectSameAsNode('async_hooks diagnostics_channel', [
    `(() => { const s = new async_hooks.AsyncLocalStorage(), bound = s.run(1, () => async_hooks.AsyncResource.bind(() => s.getStore()));
      return [s.run(2, () => [bound(), s.getStore()]), s.getStore()]; })()`,
    `(async () => { const t = diagnostics_channel.tracingChannel('t'), seen = [t.hasSubscribers];
      t.subscribe(Object.fromEntries(['start', 'end', 'asyncEnd', 'error'].map((name) => [name, () => seen.push(name)])));
      return [await t.tracePromise(async () => 1, {}), await code(() => t.traceSync(() => null.a, {})), seen]; })()`,
  ]));
