import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { order } from '../../../../host/dispatch/hooks/order.ts';

const ordered = (wishes) => {
  const result = order(
    Object.entries(wishes).map(([name, wish]) => ({ name, ...(wish as object) })),
  );
  return [
    result.ordered.map(({ name }) => name).join(''),
    result.problems.map(({ plugin }) => plugin).join(''),
  ];
};

test.each([
  ['install order', { a: {}, b: {}, c: {} }, 'abc', ''],
  ['before', { a: {}, b: {}, c: { before: ['b'] } }, 'acb', ''],
  ['after', { a: { after: ['b'] }, b: {}, c: {} }, 'bac', ''],
  [
    'before all, with ties in install order',
    { a: {}, b: { before: ['*'] }, c: { before: ['*'] } },
    'bca',
    '',
  ],
  ['after all', { a: { after: ['*'] }, b: {}, c: {} }, 'bca', ''],
  ['a name over a star', { a: { before: ['*'] }, b: {}, c: { before: ['a'] } }, 'cab', ''],
  [
    'following one that is after all',
    { a: { after: ['*'] }, b: { after: ['a'] }, c: {} },
    'cab',
    '',
  ],
  ['a missing name', { a: { after: ['x'] }, b: {} }, 'ab', 'a'],
  ['a cycle', { a: { after: ['b'] }, b: { after: ['c'] }, c: { after: ['a'] } }, 'cba', 'c'],
  ['a wish about itself', { a: { before: ['a'] } }, 'a', 'a'],
  ['both stars', { a: {}, b: { before: ['*'], after: ['*'] } }, 'ab', 'b'],
])('orders by %s', (_, wishes, names, reported) => {
  expect(ordered(wishes)).toEqual([names, reported]);
});

test('drops no handler, and keeps every named wish that it does not report', async () => {
  const names = [...'abcdef'];
  const wish = fc.subarray([...names, '*'], { maxLength: 2 });
  const wishes = fc.array(fc.record({ before: wish, after: wish }), { minLength: 6, maxLength: 6 });
  const property = fc.property(wishes, (all) => {
    const contenders = all.map((one, index) => ({ name: names[index]!, ...one }));
    const result = order(contenders);
    const place = (name) => result.ordered.findIndex((entry) => entry.name === name);
    expect(result.ordered.map(({ name }) => name).sort()).toEqual(names);
    for (const { name, before, after } of contenders) {
      if (result.problems.some(({ plugin }) => plugin === name)) continue;
      for (const other of before) if (other !== '*') expect(place(name)).toBeLessThan(place(other));
      for (const other of after)
        if (other !== '*') expect(place(name)).toBeGreaterThan(place(other));
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});
