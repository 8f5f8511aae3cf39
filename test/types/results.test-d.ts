/** The check that keeps a route's schema and its answer together must be able to fail. */
import { expectTypeOf, test } from 'vitest';
import { z } from 'zod';
import type { SameJson } from '../../host/server/results/same-json.ts';
import { route } from '../../host/server/route.ts';

test('types are compared as JSON has them', () => {
  expectTypeOf<SameJson<{ a: Date | undefined }, { a?: string }>>().toEqualTypeOf<true>();
  expectTypeOf<SameJson<void, null>>().toEqualTypeOf<true>();
  expectTypeOf<
    | SameJson<{ a: 1; b?: 1 }[], { a: 1 }[]>
    | SameJson<{ a: { b: 1 } }, { a: { b: 1; c?: 1 } }>
    | SameJson<{ a: 1 }, { a?: 1 }>
    | SameJson<{ a: 'x' | 'y' }, { a: 'x' }>
    | SameJson<{ a: unknown }, { a: string }>
    | SameJson<Record<string, { a?: 1; b: 1 }>, Record<string, { b: 1 }>>
    | SameJson<{ a: any }, { a: string }>
  >().toEqualTypeOf<false>();
});

test('a route whose answer differs from its schema does not compile', () => {
  const result = z.object({ a: z.string() });
  const description = { summary: '', gives: '', right: 'view', result } as const;
  route('GET /a', description, async ({ base }) => ({ a: base }));
  // @ts-expect-error The schema lacks b.
  route('GET /a', description, async ({ base }) => ({ a: base, b: 1 }));
});
