import { z } from 'zod';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import type { Assembly } from '../assemble.ts';
import type { OperationName } from '../ground/options/rights.ts';
import type { Host } from '../host.ts';
import type { Authority } from '../manage/access/authority.ts';
import { Operation } from '../manage/access/operation.ts';
import type { Caller } from '../manage/caller.ts';
import type { Plans } from './plans.ts';
import type { SameJson } from './results/same-json.ts';
import type { Streams } from './stream.ts';

/** One request whose token is good. */
export interface Visit {
  host: Host;
  assembly: Assembly;
  plans: Plans;
  streams: Streams;
  caller: Caller;
  authority: Authority;
  /** The absolute URL of `basePath`. */
  base: string;
  /** The hash of its token. */
  token: string;
  signal: AbortSignal;
  /** Whether the token is still good. */
  isSignedIn(): Promise<boolean>;
}

interface Description<Query, Body, Result> {
  summary: string;
  /** What the manual says a caller needs. The operation itself checks it. */
  right: OperationName | 'planned' | undefined;
  /** What a success holds. */
  gives: string;
  /** The same, as a schema. A route compiles only if it agrees with the type of the answer. */
  result: Result;
  status?: number;
  mediaType?: string;
  query?: Query;
  body?: Body;
}

type ParamsOf<Path> = Path extends `${string}:${infer Name}/${infer Rest}`
  ? Name | ParamsOf<Rest>
  : Path extends `${string}:${infer Name}`
    ? Name
    : never;

/** Both the router and the OpenAPI description are made from these. */
export interface Route extends Description<z.ZodObject, z.ZodType, z.ZodType> {
  method: string;
  path: string;
  handle(
    visit: Visit,
    raw: { params: Record<string, string>; query: unknown; body: unknown },
  ): Promise<unknown>;
}

type Agreement<Answer, Result> =
  SameJson<Awaited<Answer>, z.output<Result>> extends true
    ? unknown
    : 'The schema in `result` differs from the type of the answer. See server/results/.';

const NOTHING = z.strictObject({});

export function route<
  Line extends string,
  Query extends z.ZodObject,
  Body extends z.ZodType,
  Result extends z.ZodType,
  Answer,
>(
  line: Line,
  description: Description<Query, Body, Result>,
  answer: (
    visit: Visit,
    input: Record<ParamsOf<Line>, string> & { query: z.output<Query>; body: z.output<Body> },
  ) => Answer & NoInfer<Agreement<Answer, Result>>,
): Route {
  const [method = '', path = ''] = line.split(' ');
  const { query: querySchema = NOTHING, body: bodySchema = NOTHING } = description;
  const handle: Route['handle'] = async (visit, raw) => {
    const query = parseOrThrow(querySchema, raw.query, 'ARGUMENT_INVALID', 'The query');
    const body = parseOrThrow(bodySchema, raw.body, 'ARGUMENT_INVALID', 'The body');
    return answer(visit, { ...raw.params, query, body } as Parameters<typeof answer>[1]);
  };
  return { ...description, method, path, handle };
}

/** Puts what the application itself does freely, such as reading, under policy and audit. */
export function perform<T>(
  { assembly, authority }: Visit,
  name: OperationName,
  subject: string,
  work: (operation: Operation) => Promise<T>,
): Promise<T> {
  return new Operation(assembly, authority, name, {}).perform(subject, work);
}
