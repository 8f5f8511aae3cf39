import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { fragmentSchema } from '../../../../host/dispatch/hooks/display.ts';

const names = 'div p li ul a b table tr td img br hr svg script textarea option x'.split(' ');
const pieces = names.flatMap((name) => [`<${name}>`, `</${name}>`, `<${name}/>`]);
const soup = fc.array(fc.constantFrom(...pieces, 'a', '<div>'.repeat(31)), { size: 'medium' });

test('every fragment closes exactly the tags that it opens', async () => {
  const balanced = fc.asyncProperty(soup, async (parts) => {
    const { value }: any = await fragmentSchema('')['~standard'].validate(parts.join(''));
    const open: string[] = [];
    for (const [tag, closing, name] of value.matchAll(/<(\/?)(\w+)[^>]*>/g)) {
      if (closing) expect(open.pop()).toBe(name);
      else if (!tag.endsWith('/>')) open.push(name);
    }
    expect(open).toEqual([]);
  });
  await fc.assert(balanced, { seed: 1, numRuns: 1000 });
});
