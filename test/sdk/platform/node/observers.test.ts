import { expect, test, vi } from 'vitest';
import { startAction } from '../../../support/host.ts';
import { expectSameAsNode } from './compare.ts';

test('an observer gets marks and measures as in Node', () =>
  expectSameAsNode('perf_hooks', [
    `new Promise((resolve) => {
      new perf_hooks.PerformanceObserver((list, observer) => {
        observer.disconnect();
        resolve([list.getEntries(), list.getEntriesByType('measure'), list.getEntriesByName('a', 'mark')]
          .map((entries) => entries.map(({ name }) => name)));
      }).observe({ entryTypes: ['mark', 'measure'] });
      performance.mark('a', { startTime: 5 });
      performance.measure('b', { start: 1, end: 2 });
    })`,
    `new Promise((resolve) => new PerformanceObserver((list, observer) => {
      observer.disconnect();
      resolve(list.getEntriesByName('b').map(({ duration }) => duration));
    }).observe({ type: 'measure', buffered: true }))`,
    `((observer) => {
      observer.observe({ type: 'mark' });
      performance.mark('c');
      performance.measure('d');
      const taken = observer.takeRecords().map(({ name }) => name);
      observer.disconnect();
      performance.mark('e');
      return [taken, observer.takeRecords()];
    })(new PerformanceObserver(() => {}))`,
    `Promise.all([{}, { entryTypes: 'mark' }, { type: 'mark', entryTypes: [] }]
      .map((options) => code(() => new PerformanceObserver(() => {}).observe(options))))`,
    `code(() => new PerformanceObserver())`,
  ]));

test('an observer or a hook that will never fire says so, once', async () => {
  const body = `for (const _ of [1, 2]) {
      new PerformanceObserver(() => {}).observe({ entryTypes: ['gc', 'mark'] });
      createHook({ init() {} }).enable().disable();
    }
    console.log('end');`;
  const top = `import { createHook } from 'node:async_hooks';`;
  const { host, go } = await startAction(body, {}, { top });
  const lines: string[] = [];
  host.on('log', ({ message }) => lines.push(message));
  await go();
  await vi.waitFor(() => expect(lines).toContain('end'));
  expect(lines).toEqual([
    expect.stringContaining('no "gc" entries'),
    expect.stringContaining('createHook never fires'),
    'end',
  ]);
});
