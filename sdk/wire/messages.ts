/** What a runner and the guest code inside an isolate say to each other. */
import type { EventHead } from '../api/events.ts';
import type { HookPlace } from '../api/hooks.ts';
import type { JsonSchema, Settings } from '../api/settings.ts';
import type { Encoded } from '../codec/encoded.ts';
import type { Limits } from '../limits.ts';

/** Only primitives and a buffer cross, so a plugin never holds an object of the runner's. */
export type Deliver = (
  kind: number,
  id: number,
  call: number,
  name: string,
  text: string,
  bytes: ArrayBuffer | undefined,
  /** The end of the text, if that is long. It is never part of `Mail`. */
  tail?: string,
) => Encoded | void;

/** Several messages as one flat list: the arguments of `Deliver`, over and over. */
export type Mail = Parameters<Deliver>[number][];
export const MAIL_FIELDS = 6;

/** Places in the shared buffer: how far a turn is, and whether it is a direct one. */
export const Gauge = { taken: 0, handling: 1, direct: 2 } as const;

/** What a runner writes to its standard error if a direct turn is stuck; then the instance and `;`. */
export const STALLED = 'plugpen: stalled in ';

/** What the launcher of a confined runner writes to its standard error, before the cause. */
export const LAUNCH_FAILED = 'the launcher failed: ';

/** What a chain does with a handler's result. `answer` is for one handler, and keeps `undefined`. */
export type Mode = 'filter' | 'first' | 'answer' | 'collect' | 'notify';

export const ToGuest = {
  /** Runs the handler `name` on the value. `id` is a `Wanted`. */
  call: 1,
  /** The value holds the `CallFields` of `call`, which comes next. */
  context: 2,
  /** Answers request `id`: with a value, or with a `Failure` if `name` is set. */
  reply: 3,
  timer: 4,
  /** Evaluates the bundle, and answers `call` with its handlers. */
  load: 5,
} as const;

/** Which result a call should send back. */
export const Wanted = { nothing: 0, result: 1, resultOrArgument: 2 } as const;

export const FromGuest = {
  /** `call` succeeded with the value. `id` is 1 if it stopped the chain. */
  result: 1,
  /** `call`, or no call if that is 0, failed. `name` is the code, `text` a message and a stack. */
  failure: 2,
  /** Request `id` asks for the capability method `name`. */
  request: 3,
  /** `name` is the level. */
  log: 4,
  /** `text` is the delay in milliseconds. */
  setTimer: 5,
  clearTimer: 6,
  /** Memory that isolated-vm does not count went past the limit. */
  outOfMemory: 7,
  /** Asks for the result of the native `name`, as a `NativeResult`. */
  native: 8,
  /** Asks for the code of the platform's unit `name`. */
  unit: 9,
  /** The plugin would notice an end without warning, so it must never be entered directly. */
  pin: 10,
} as const;

/** A request whose method starts with this is for an asynchronous native, not for the host. */
export const NATIVE_PREFIX = 'native:';
export type NativeResult<T> = { value: T } | { error: Error; code: string | undefined };

/** How one unit names another in `require`, and the name under which it finds the guest's core. */
export const UNIT_PREFIX = 'unit:';
export const CORE_UNIT = 'core';

/** Parts the message from the stack in the text of a failure. */
export const STACK_MARK = '\0';

export const lifecycleNames = ['install', 'migrate', 'start', 'stop', 'uninstall'] as const;
export type LifecycleName = (typeof lifecycleNames)[number];

/** The groups of named handlers in a plugin's default export, and in its manifest. */
export const handlerGroups = ['hooks', 'actions', 'events', 'jobs', 'routes'] as const;
export type HandlerGroup = (typeof handlerGroups)[number];

export function targetOf(group: HandlerGroup | 'lifecycle', name: string): string {
  return `${group}:${name}`;
}

/** Names one function of a handler such as `{ before, after }`. No hook's name has a `#`. */
export function placeTarget(hook: string, place: string): string {
  return targetOf('hooks', `${hook}#${place}`);
}

/** What a guest is told before its plugin loads. */
export interface GuestSetup {
  name: string;
  version: string;
  limits: Limits;
  /** Whether `process` and `navigator` answer as Node's do, which Node's builds expect. */
  asNode: boolean;
  /** Whether a debugger may pause a turn, or run code outside any. */
  inspected: boolean;
  /** Unless `strict`, wrong ones are passed on. A trial may have to run before they can be mended. */
  settings: {
    schema: JsonSchema | undefined;
    supplied: Settings;
    saved: Settings;
    strict: boolean;
  };
  userSettings: JsonSchema | undefined;
  secrets: Record<string, string>;
  /** The schemas of the actions that have one. */
  inputs: Record<string, JsonSchema>;
}

/** One plugin's values in a submitted form, under the names that it gave its fields. */
export type FormEntries = [name: string, value: string][];

/** What a guest is told of a call besides its input. */
export interface CallFields {
  /** For an `after` handler. */
  input?: unknown;
  /** Which function of a handler such as `{ before, after }` to run, if not `before`. */
  place?: HookPlace;
  form?: FormEntries | undefined;
  event?: EventHead;
  user?: string | undefined;
  userSettings?: Settings | undefined;
  /** How many plugin calls it is nested in. */
  depth?: number | undefined;
}

/** The handlers that every isolate has. */
export const SDK_TARGETS = {
  /** From a JSON Schema and a value to its problems. */
  check: 'sdk:check',
  endEvent: 'sdk:endEvent',
} as const;
