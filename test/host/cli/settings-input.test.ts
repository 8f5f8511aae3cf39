import { expect, test } from 'vitest';
import { changesOf, readChanges } from '../../../host/cli/settings-input.ts';

const read = (...words: string[]) => readChanges(words, new AbortController().signal);

test.each([
  ['a=1', undefined, 1],
  ['a=[true]', { type: 'array' }, [true]],
  ['a=x=y', undefined, 'x=y'],
  ['a=', undefined, ''],
  ['a=1.10', { type: 'string' }, '1.10'],
  ['a=1', { enum: ['1', '2'] }, '1'],
  ['a=1', { type: ['string', 'null'] }, '1'],
  ['a=null', { type: ['string', 'null'] }, null],
  ['a=1', { type: ['string', 'integer'] }, 1],
])('%s under the schema %j is %j', async (word, a, value) => {
  expect(changesOf(await read(word), [], { properties: { a } })).toEqual({ a: value });
});

test.each(['level', '=1', '[1]', '{a:1}'])('refuses %s, and shows the right form', async (word) => {
  await expect(read(word)).rejects.toMatchObject({
    code: 'ARGUMENT_INVALID',
    hint: expect.stringContaining('key=value'),
  });
});

test('refuses a key that is both set and reset', async () => {
  const given = await read('a=1');
  expect(() => changesOf(given, ['a'], undefined)).toThrow('both set and reset');
});
