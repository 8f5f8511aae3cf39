/**
 * What the host and a runner say to each other. The runner believes the host; the host parses
 * everything from the runner with the schemas here.
 */
import { z } from 'zod';
import { logLevels } from '../api/context.ts';
import type { Encoded } from '../codec/encoded.ts';
import { type Limits, MAX_TEXT_LENGTH } from '../limits.ts';
import { type Failure, pluginCodes } from './failure.ts';
import type { Mode } from './messages.ts';

/** The argument or result of every method: a small JSON head, and values that stay encoded. */
export interface Packet<Head, Value = Encoded> {
  head: Head;
  values: Value[];
}

/** What the host calls through comlink. A trip, `walk`, is too frequent for that: see `Trip`. */
export interface RunnerApi {
  /** Puts the runner under its system-call filter. It comes before any plugin's code. */
  confine(packet: Packet<{ koffi: string }>): Promise<Packet<Confined>>;
  /** Makes an isolate and evaluates a bundle in it. Values: the code, then the guest's setup. */
  load(packet: Packet<Load>): Promise<Packet<Loaded>>;
  /** Disposes of an isolate, and answers once it has stopped or is known to be stuck. */
  unload(packet: Packet<{ instance: number }>): Promise<Packet<Unloaded>>;
  usage(packet: Packet<null>): Promise<Packet<Usage[]>>;
  /** The value is a debugger's command for an isolate that was loaded as `inspected`. */
  inspect(packet: Packet<{ instance: number }>): Promise<Packet<null>>;
}

export interface HostApi {
  /** Uses a capability. The value holds the arguments, and in the reply the result. */
  request(packet: Packet<CapabilityRequest>): Promise<Packet<Failure | null>>;
  notice(packet: Packet<Notice>): Promise<Packet<null>>;
  /** Only of an isolate that was loaded as `inspected`. The value is its inspector's message. */
  inspection(packet: Packet<Inspection>): Promise<Packet<null>>;
}

export interface Load {
  /** Names this run of a plugin. Never used twice. */
  instance: number;
  call: number;
  limits: Limits;
  /** Whether the runner is for this plugin alone. */
  alone: boolean;
  /** Whether it may earn direct entry, at the risk of a restart. */
  mayBeDirect: boolean;
  /** Whether it gets V8's inspector. */
  inspected: boolean;
}

/**
 * Calls a handler in one step after another, and is answered with a `TripEnd`. Values: the input,
 * then the call's context, if any.
 */
export interface Trip {
  call: number;
  /** The handler, such as `hooks:render` or `lifecycle:start`. */
  target: string;
  mode: Mode;
  /** Instances. */
  steps: number[];
}

const id = z.int().nonnegative();
const text = z.string().max(MAX_TEXT_LENGTH);

const failure = z.strictObject({
  code: z.enum([...pluginCodes, 'CPU_LIMIT', 'TIMEOUT', 'PLUGIN_CRASHED']),
  message: text,
  stack: text.optional(),
});

/** `problem` says why the runner is not confined, if it is not. */
const confined = z.strictObject({ problem: text.optional() });

/** Without a failure, the value lists the handlers that the plugin exports. */
const loaded = z.strictObject({ failure: failure.optional() });

/**
 * A trip ends early at a failure, at `stopChain`, at a first result, at an instance that is gone,
 * or so that what is done is safe. The host then decides how to go on. Each value comes from the
 * step at its place in `from`.
 */
const tripEnd = z.strictObject({
  /** How many steps succeeded. A failure belongs to the one after them. */
  done: id,
  from: z.array(id),
  stopped: z.boolean(),
  failure: failure.optional(),
});

/** A stuck isolate stops only with its runner. */
const unloaded = z.strictObject({ stuck: z.boolean(), cpuMs: z.number().nonnegative() });

const usage = z.strictObject({
  instance: id,
  cpuMs: z.number().nonnegative(),
  memoryBytes: z.number().nonnegative(),
});

const request = z.strictObject({
  instance: id,
  /** The call that the plugin says it is serving, or 0. */
  call: id,
  method: z.string().max(64),
});

const notice = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('log'), instance: id, level: z.enum(logLevels), text }),
  /** An exception or rejection outside any call. */
  z.strictObject({ type: z.literal('stray'), instance: id, failure }),
  /** Whether the instance may be running code for no call, which makes it a suspect in a crash. */
  z.strictObject({ type: z.literal('background'), instance: id, active: z.boolean() }),
  /** The instance broke a limit and is being disposed of. */
  z.strictObject({ type: z.literal('breach'), instance: id, failure, inCall: z.boolean() }),
  /** A direct turn took too long. It had no effect, and the instance is being disposed of. */
  z.strictObject({ type: z.literal('cut'), instance: id }),
]);

const inspection = z.strictObject({
  instance: id,
  event: z.enum(['opened', 'compiled', 'message']),
});

export type RunnerFailure = z.output<typeof failure>;
type Confined = z.output<typeof confined>;
type Loaded = z.output<typeof loaded>;
export type TripEnd = z.output<typeof tripEnd>;
export type Unloaded = z.output<typeof unloaded>;
export type Usage = z.output<typeof usage>;
export type CapabilityRequest = z.output<typeof request>;
export type Notice = z.output<typeof notice>;
type Inspection = z.output<typeof inspection>;
export type InspectionEvent = Inspection['event'];

/** The heads that a runner may send: with a call to the host, and with a reply of its own. */
export const runnerHeads = {
  calls: { request, notice, inspection } satisfies Record<keyof HostApi, z.ZodType>,
  replies: {
    confine: confined,
    load: loaded,
    walk: tripEnd,
    unload: unloaded,
    usage: z.array(usage),
    inspect: z.null(),
  } satisfies Record<keyof RunnerApi | 'walk', z.ZodType>,
};
