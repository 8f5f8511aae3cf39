import type { Storage } from '../sdk/context.ts';
import type { Emit, PluginEvent } from '../sdk/events.ts';
import type { Hooks } from '../sdk/hooks.ts';
import { eventPatternSchema } from '../sdk/names.ts';
import { functionSchema, parseOrThrow } from '../sdk/parse.ts';
import { assemble, dismantle } from './assemble.ts';
import { applicationEmit } from './bus/emit.ts';
import { type ActionInfo, listActions, listMenu, type MenuEntry } from './calls/actions.ts';
import { Calls } from './calls/calls.ts';
import { applicationVariables } from './capabilities/variables.ts';
import { type HostEvents, hostEventSchema } from './events.ts';
import { type JobInfo, listJobs } from './jobs/list.ts';
import {
  describe,
  type PluginInfo,
  type PluginStats,
  type PluginSummary,
  statsReader,
  summarize,
} from './lifecycle/describe.ts';
import { Caller } from './manage/caller.ts';
import { parseOptions } from './options.ts';
import type { Parts } from './parts.ts';
import type { HostOptions } from './public-options.ts';
import { UserScope } from './user-scope.ts';

/** Opens the store. No runner or isolate starts until a plugin is needed. */
export async function createHost<H extends Hooks = Record<never, never>>(
  options: HostOptions<H>,
): Promise<Host<H>> {
  return new Host(await assemble(parseOptions(options)));
}

export class Host<H extends Hooks = Hooks> extends Calls<H> {
  /** Emits an event to the plugins and listeners that subscribe to it. */
  readonly emit: Emit;
  /** The variables that the application shares with plugins. */
  readonly variables: Storage;
  readonly #parts: Parts;
  #closed: Promise<void> | undefined;

  /** @internal */
  constructor(parts: Parts) {
    super(parts);
    this.#parts = parts;
    this.emit = applicationEmit(parts);
    this.variables = applicationVariables(parts);
  }

  /** @internal For `plugpen/server`. */
  static partsOf(host: object): Parts | undefined {
    return #parts in host ? host.#parts : undefined;
  }

  /** The way to manage plugins. `policy.callers` says what the name may do. */
  as(caller: string): Caller {
    return new Caller(this.#parts, caller);
  }

  /** The way to call plugins for one of the application's users, and to manage that user's data. */
  forUser(id: string): UserScope<H> {
    return new UserScope(this.#parts, id);
  }

  /** The installed plugins, in install order. */
  list(): Promise<PluginSummary[]> {
    return this.#read(({ catalog }) => catalog.all().map(summarize));
  }

  info(plugin: string): Promise<PluginInfo> {
    return this.#read((parts) => describe(parts, plugin));
  }

  /** What each plugin has used, measured now. */
  stats(): Promise<PluginStats[]> {
    return this.#read(async (parts) => parts.catalog.all().map(await statsReader(parts)));
  }

  /** The actions of the enabled plugins. */
  actions(): Promise<ActionInfo[]> {
    return this.#read(({ catalog }) => listActions(catalog.all()));
  }

  /** The menu entries of the enabled plugins, for the application to draw. */
  menu(): Promise<MenuEntry[]> {
    return this.#read(({ catalog }) => listMenu(catalog.all()));
  }

  /** The pending jobs of one plugin or of all, soonest first. */
  jobs(plugin?: string): Promise<JobInfo[]> {
    return this.#read((parts) => listJobs(parts, plugin));
  }

  /** Runs the jobs that are due, and counts them. It is for a host without `background` work. */
  runDueJobs(): Promise<number> {
    return this.#read(({ scheduler }) => scheduler.runDue());
  }

  /** Listens to events whose names match, until the returned function is called. */
  subscribe(pattern: string, listener: (event: PluginEvent) => unknown): () => void {
    return this.#parts.bus.subscribe(
      parseOrThrow(eventPatternSchema, pattern, 'ARGUMENT_INVALID', 'The pattern'),
      checked(listener),
    );
  }

  /** Listens to the host itself, until the returned function is called. */
  on<Name extends keyof HostEvents>(
    name: Name,
    listener: (event: HostEvents[Name]) => unknown,
  ): () => void {
    parseOrThrow(hostEventSchema, name, 'ARGUMENT_INVALID', "The event's name");
    return this.#parts.events.on(name, checked(listener));
  }

  /** Lets running calls finish for a moment, stops the plugins, and leaves no process or handle. */
  close(): Promise<void> {
    return (this.#closed ??= dismantle(this.#parts));
  }

  #read<T>(read: (parts: Parts) => T | Promise<T>): Promise<T> {
    const parts = this.#parts;
    return parts.work.run(() => parts.follower.glance().then(() => read(parts)));
  }
}

function checked<Listener>(listener: Listener): Listener {
  return parseOrThrow(functionSchema<Listener>(), listener, 'ARGUMENT_INVALID', 'The listener');
}
