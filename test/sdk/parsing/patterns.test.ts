import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { matchesName } from '../../../sdk/parsing/patterns.ts';

test('a pattern matches as the same regular expression would', async () => {
  const text = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 6 });
  const agrees = (pattern: string, name: string) =>
    matchesName(pattern, name) === new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(name);
  await fc.assert(fc.property(text('a', '/', '*'), text('a', '/'), agrees), {
    seed: 1,
    numRuns: 5000,
  });
});

test('many stars cause no backtracking', () => {
  expect(matchesName(`${'*a'.repeat(1000)}*b`, 'a'.repeat(100_000))).toBe(false);
});
