import { expect, test, vi } from 'vitest';
import { startAction } from '../../../support/host.ts';
import { likeNode } from './like-node.ts';

likeNode('events, cloning and timing behave as in Node', {
  listeners: `
    const target = new EventTarget(), controller = new AbortController(), seen = [];
    const note = (event) => seen.push([event.detail, event.target === target]);
    target.addEventListener('x', note); target.addEventListener('x', note);
    target.addEventListener('x', { handleEvent: (event) => event.preventDefault() }, { once: true });
    target.addEventListener('x', (event) => event.stopImmediatePropagation(), { signal: controller.signal });
    target.addEventListener('x', () => seen.push('last'));
    seen.push(target.dispatchEvent(new CustomEvent('x', { detail: 1, cancelable: true })));
    controller.abort();
    seen.push(target.dispatchEvent(new CustomEvent('x', { cancelable: true })));
    return seen;`,
  signals: `
    const [a, b] = [new AbortController(), new AbortController()], seen = [];
    const quiet = AbortSignal.any([a.signal, b.signal]), heard = AbortSignal.any([quiet]);
    heard.onabort = (event) => seen.push(event.type, heard.reason);
    b.abort('b'); a.abort('a');
    const late = AbortSignal.timeout(1);
    await new Promise((resolve) => late.addEventListener('abort', resolve));
    return [seen, quiet.aborted, late.reason.name, await outcome(() => AbortSignal.abort().throwIfAborted()), await outcome(() => new AbortSignal())];`,
  exceptions: `
    const error = structuredClone(new DOMException('m', 'AbortError'));
    return [String(error), error.code, error instanceof Error, error instanceof DOMException, new DOMException('', 'InUseAttributeError').code,
      Object.entries(DOMException).filter(([name]) => name.endsWith('_ERR'))];`,
  cloning: `
    const buffer = new ArrayBuffer(8), value = { list: [1, , 3], map: new Map(), views: [new Uint16Array(buffer, 2, 1), new DataView(buffer)],
      date: new Date(5), error: new RangeError('r', { cause: /a/g }), boxed: Object(1n), own: JSON.parse('{"__proto__":1}'), blob: new Blob(['b']) };
    value.map.set(value, new Set([value]));
    const copy = structuredClone(value, { transfer: [buffer] });
    return [copy !== value, copy.map.get(copy).has(copy), 1 in copy.list, copy.views[0].buffer === copy.views[1].buffer, copy.views[0].byteOffset,
      buffer.detached, copy.date, copy.error instanceof RangeError, copy.error.cause, copy.boxed + 1n, Object.keys(copy.own), await copy.blob.text(),
      ...(await Promise.all([() => {}, Symbol(), new WeakMap(), Promise.resolve(), buffer].map((bad) => outcome(() => structuredClone({ bad })))))];`,
  channels: `
    const { port1, port2 } = new MessageChannel(), inner = new MessageChannel(), sent = { n: 1 };
    port1.postMessage(sent, [inner.port2]); sent.n = 2;
    const { data, ports } = await new Promise((resolve) => (port2.onmessage = resolve));
    ports[0].postMessage('back');
    const reply = await new Promise((resolve) => (inner.port1.onmessage = resolve));
    port1.close(); inner.port1.close();
    return [data, reply.data];`,
  'user timing': `
    performance.mark('a', { startTime: 2 }); performance.mark('b', { startTime: 7, detail: [1] });
    const { startTime, duration } = performance.measure('m', 'a', 'b');
    performance.clearMarks('a');
    return [startTime, duration, performance.getEntriesByName('b')[0].detail, performance.measure('n', { end: 9, duration: 4 }).startTime,
      performance.now() > 0, await outcome(() => performance.measure('x', 'a'))];`,
});

test('errors of listeners and reportError are reported, and the call goes on', async () => {
  const { go, errors } = await startAction(`
    const target = new EventTarget();
    target.addEventListener('x', () => { throw new Error('first'); });
    target.addEventListener('x', (event) => reportError(event.error));
    return target.dispatchEvent(new ErrorEvent('x', { error: new Error('second') }));`);
  expect(await go()).toBe(true);
  await vi.waitFor(() =>
    expect(errors.map((error) => error.message).join()).toMatch(/first.*second/),
  );
});

test('a plugin does not look like a browser', async () => {
  const { go } = await startAction(
    'return [navigator.userAgent, self === globalThis, typeof window, typeof document];',
  );
  expect(await go()).toEqual(['Plugpen', true, 'undefined', 'undefined']);
});

test('a combined signal that nobody listens to keeps the first reason', async () => {
  const { go } = await startAction(`
    const [a, b] = [new AbortController(), new AbortController()];
    const signal = AbortSignal.any([a.signal, b.signal]);
    b.abort('first'); a.abort('second');
    return signal.reason;`);
  expect(await go()).toBe('first');
});
