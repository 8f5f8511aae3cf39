import type { Storage } from '../sdk/api/context.ts';
import type { Emit, PluginEvent } from '../sdk/api/events.ts';
import type { Hooks } from '../sdk/api/hooks.ts';
import { eventPatternSchema } from '../sdk/parsing/names.ts';
import { functionSchema, parseOrThrow } from '../sdk/parsing/parse.ts';
import { assemble, type Assembly, dismantle } from './assemble.ts';
import { applicationVariables } from './capabilities/variables.ts';
import {
  describe,
  type PluginInfo,
  type PluginStats,
  type PluginSummary,
  statsReader,
  summarize,
} from './catalog/describe.ts';
import { type ActionInfo, listActions, listMenu, type MenuEntry } from './dispatch/actions.ts';
import { Calls } from './dispatch/calls.ts';
import { applicationEmit } from './dispatch/events/emit.ts';
import { type JobInfo, listJobs } from './dispatch/jobs/list.ts';
import { type HostEvents, hostEventSchema } from './ground/notifications.ts';
import { parseOptions } from './ground/options/options.ts';
import { Caller } from './manage/caller.ts';
import { UserScope } from './manage/user-scope.ts';
import type { Health } from './monitor/health.ts';
import { readMetrics } from './monitor/metrics.ts';
import type { HostOptions } from './public-options.ts';

/**
 * Opens the store, and gives the host that runs its plugins. No runner or isolate starts until a
 * plugin is needed. See docs/reference/embedding.md.
 *
 * @example
 * ```ts
 * import { createHost, hook } from 'plugpen';
 *
 * const host = await createHost({
 *   dir: './data',
 *   hooks: { title: hook.filter<string>() },
 *   policy: { callers: { admin: { can: ['*'], from: ['*'] } } },
 * });
 * console.log(await host.call('title', 'Hello'));
 * await host.close();
 * ```
 */
export async function createHost<H extends Hooks = Record<never, never>>(
  options: HostOptions<H>,
): Promise<Host<H>> {
  return new Host(await assemble(parseOptions(options)));
}

/**
 * What `createHost` gives. It calls plugins, and tells of them. To change what is installed, use
 * `as`.
 *
 * @example
 * ```ts
 * host.on('pluginError', (error) => console.warn(error.message));
 * for (const { name, state } of await host.list()) console.log(name, state);
 * console.log(await host.run('greeter', 'greet', { to: 'you' }));
 * ```
 */
export class Host<H extends Hooks = Hooks> extends Calls<H> {
  /**
   * Emits an event to the plugins and listeners that subscribe to it. See docs/reference/events.md.
   */
  readonly emit: Emit;
  /** The variables that the application shares with plugins. */
  readonly variables: Storage;
  readonly #assembly: Assembly;
  #closed: Promise<void> | undefined;

  /** @internal */
  constructor(assembly: Assembly) {
    super(assembly);
    this.#assembly = assembly;
    this.emit = applicationEmit(assembly);
    this.variables = applicationVariables(assembly);
  }

  /** @internal For `plugpen/server`. */
  static assemblyOf(host: object): Assembly | undefined {
    return #assembly in host ? host.#assembly : undefined;
  }

  /** The way to manage plugins. `policy.callers` says what the name may do. */
  as(caller: string): Caller {
    return new Caller(this.#assembly, caller);
  }

  /** The way to call plugins for one of the application's users, and to manage that user's data. */
  forUser(id: string): UserScope<H> {
    return new UserScope(this.#assembly, id);
  }

  /** The installed plugins with their states, in install order. */
  list(): Promise<PluginSummary[]> {
    return this.#read(({ catalog }) => catalog.all().map(summarize));
  }

  /**
   * One plugin's handlers, settings, grants, dependencies, limits and stats. Like `list` and
   * `stats`, it needs no caller and runs no plugin code.
   */
  info(plugin: string): Promise<PluginInfo> {
    return this.#read((assembly) =>
      describe(assembly, plugin, assembly.dispatcher.problemsOf(plugin)),
    );
  }

  /** What each plugin has used, measured now. */
  stats(): Promise<PluginStats[]> {
    return this.#read(async (assembly) => assembly.catalog.all().map(await statsReader(assembly)));
  }

  /** Whether the host can serve calls, for a readiness probe. Resolves within two seconds, always. */
  health(): Promise<Health> {
    return this.#assembly.readiness.check();
  }

  /** What each plugin has done on this host since it opened, in Prometheus's text format. */
  metrics(): Promise<string> {
    return readMetrics(this.#assembly);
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
    return this.#read((assembly) => listJobs(assembly, plugin));
  }

  /** Runs the jobs that are due, and counts them. It is for a host without `background` work. */
  runDueJobs(): Promise<number> {
    return this.#read(({ scheduler }) => scheduler.runDue());
  }

  /**
   * Listens to events whose names match, until the returned function is called. In the pattern, `*`
   * stands for any text.
   */
  subscribe(pattern: string, listener: (event: PluginEvent) => unknown): () => void {
    return this.#assembly.bus.subscribe(
      parseOrThrow(eventPatternSchema, pattern, 'ARGUMENT_INVALID', 'The pattern'),
      checked(listener),
    );
  }

  /**
   * Listens to the host itself, until the returned function is called. `HostEvents` has the names.
   */
  on<Name extends keyof HostEvents>(
    name: Name,
    listener: (event: HostEvents[Name]) => unknown,
  ): () => void {
    parseOrThrow(hostEventSchema, name, 'ARGUMENT_INVALID', "The event's name");
    return this.#assembly.notifications.on(name, checked(listener));
  }

  /**
   * Gives running calls two seconds, runs each plugin's `stop`, and ends the runners. It leaves no
   * process or handle.
   */
  close(): Promise<void> {
    return (this.#closed ??= dismantle(this.#assembly));
  }

  #read<T>(read: (assembly: Assembly) => T | Promise<T>): Promise<T> {
    const assembly = this.#assembly;
    return assembly.work.run(() => assembly.follower.glance().then(() => read(assembly)));
  }
}

function checked<Listener>(listener: Listener): Listener {
  return parseOrThrow(functionSchema<Listener>(), listener, 'ARGUMENT_INVALID', 'The listener');
}
