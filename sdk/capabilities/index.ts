/** Every capability, and what follows from the list. */
import { z } from 'zod';
import type { Permissions } from '../api/declarations.ts';
import type { Capability, RequestType } from './declare.ts';
import { events } from './events.ts';
import { jobs } from './jobs.ts';
import { network } from './network.ts';
import { plugins } from './plugins.ts';
import { services } from './services.ts';
import { storage, variables } from './storage.ts';

/** By their keys in a manifest's `permissions`, in the order in which consent shows them. */
export const permitted = {
  services,
  plugins,
  variables,
  storage,
  network,
} satisfies Permitted<Permissions>;

/** A capability for each permission, so that none can be added without its grants. */
export type Permitted<P> = { [Key in keyof P]-?: Capability<NonNullable<P[Key]>> };

/** Events and jobs are asked for by fields of their own. */
const all = [events, jobs, ...Object.values(permitted)];

type Merged<T> = (T extends unknown ? (one: T) => void : never) extends (all: infer All) => void
  ? All
  : never;
type Requests = Merged<(typeof all)[number]['requests']>;

export type Method = keyof Requests;
/** As a guest sends them, and as the host has parsed them. */
export type Given<M extends Method> = z.input<Requests[M]['args']>;
export type Parsed<M extends Method> = z.output<Requests[M]['args']>;
export type ResultOf<M extends Method> = ReturnType<Requests[M]['result']>[number];

export const requestTypes = new Map<string, RequestType>(
  all.flatMap(({ requests }) => Object.entries(requests)),
);

const shapes = Object.fromEntries(
  Object.entries(permitted).map(([key, { permission }]) => [key, permission.optional()]),
);

/** The two that most plugins need come first, for editors and error messages. */
export const permissionsSchema = z.strictObject({
  storage: shapes.storage,
  network: shapes.network,
  ...shapes,
}) as z.ZodType<Permissions>;
