import { rm } from 'node:fs/promises';
import type { Storage } from '../../sdk/api/context.ts';
import type { PluginEvent } from '../../sdk/api/events.ts';
import type { Hooks } from '../../sdk/api/hooks.ts';
import type { Settings } from '../../sdk/api/settings.ts';
import type { PlugpenError } from '../../sdk/errors.ts';
import { PAGE_ORIGIN } from '../../sdk/wire/routes.ts';
import type { Assembly } from '../assemble.ts';
import type { Calls } from '../dispatch/calls.ts';
import { fieldName } from '../dispatch/hooks/field-names.ts';
import { entriesOf, textsOf } from '../dispatch/hooks/form-values.ts';
import type { CallArguments, CallResult, SubmittedForm } from '../dispatch/hooks/types.ts';
import { answer } from '../dispatch/pages/answer.ts';
import type { HostEvents } from '../ground/notifications.ts';
import { Host } from '../host.ts';
import { OWN, userOwner } from '../store/owners.ts';
import { advanceClock } from './clock.ts';
import { CALLER } from './options.ts';
import { storageOf } from './storage.ts';

type Arguments<H extends Hooks, Name> = Name extends keyof H
  ? CallArguments<H[Name]>
  : [input?: unknown, fn?: { fn(input: unknown): unknown }['fn']];
type Result<H extends Hooks, Name> = Name extends keyof H ? CallResult<H[Name]> : unknown;

interface Scope extends Pick<Calls<Hooks>, 'run' | 'call' | 'withForm'> {
  configure(plugin: string, changes: Settings): Promise<void>;
}

/** The plugin as one user meets it. Each method also waits for the events that it leads to. */
export class TestUser<H extends Hooks = Hooks> {
  /** The plugin's name. */
  readonly name: string;
  /** What the plugin has stored. It can be written to as well. */
  readonly storage: Storage;
  readonly #assembly: Assembly;
  readonly #scope: Scope;
  readonly #user: string | undefined;

  /** @internal */
  constructor(assembly: Assembly, name: string, scope: Scope, user?: string) {
    this.name = name;
    this.storage = storageOf(assembly, name, user === undefined ? OWN : userOwner(user));
    this.#user = user;
    this.#assembly = assembly;
    this.#scope = scope;
  }

  /** Runs one of the plugin's actions. */
  run(action: string, input?: unknown): Promise<unknown> {
    return withEvents(this.#assembly, this.#scope.run(this.name, action, input));
  }

  /**
   * Calls a hook, and rejects if a handler fails. An `around` hook also takes a function that
   * stands in for the application's.
   */
  call<Name extends (keyof H & string) | (string & {})>(
    hook: Name,
    ...args: Arguments<H, Name>
  ): Promise<Result<H, Name>> {
    return this.#call(this.#scope, hook, args) as Promise<Result<H, Name>>;
  }

  /**
   * Calls hooks with these values, such as `{ urgent: 'on' }`, as `ctx.form`. The names are those
   * that the plugin wrote.
   */
  withForm(values: SubmittedForm): Pick<TestUser<H>, 'call'> {
    const fields = new Map<string, string[]>();
    for (const [field, given] of entriesOf(values)) {
      const name = fieldName(this.name, field);
      fields.set(name, [...(fields.get(name) ?? []), ...textsOf(field, given)]);
    }
    const scope = this.#scope.withForm(fields);
    return { call: (hook, ...args) => this.#call(scope, hook, args) as Promise<never> };
  }

  /** Requests a route or an asset, and rejects if the handler fails. It follows no redirect. */
  request(path: string, init?: RequestInit): Promise<Response> {
    const url = new URL(path, PAGE_ORIGIN);
    const visit = {
      plugin: this.name,
      user: this.#user,
      path: url.pathname + url.search,
      root: '',
    };
    const assembly = this.#assembly;
    return withEvents(
      assembly,
      assembly.work.run(() => answer(assembly, new Request(url, init), visit)),
    );
  }

  /** Changes the given settings. `undefined` takes a change back. */
  configure(changes: Settings): Promise<void> {
    return withEvents(this.#assembly, this.#scope.configure(this.name, changes));
  }

  #call(scope: Pick<Scope, 'call'>, hook: string, args: unknown[]): Promise<unknown> {
    return withEvents(this.#assembly, scope.call(hook, ...(args as [unknown])));
  }
}

/**
 * A plugin in a host of its own. `loadPlugin` gives one.
 *
 * @example
 * ```ts
 * await plugin.emit('Feed.Updated', { id: 7 });
 * await plugin.advance(60_000); // runs the jobs of the next minute
 * console.log(plugin.logs, await plugin.storage.get('seen'));
 * ```
 */
export class TestPlugin<H extends Hooks = Hooks> extends TestUser<H> {
  /** The host itself. Its caller `test` may do everything. */
  readonly host: Host<H>;
  /** The variables that the application shares with plugins, to read and write. */
  readonly variables: Storage;
  /** What the plugin has logged, oldest first. */
  readonly logs: HostEvents['log'][] = [];
  /** The failures that no call rejected with: those of jobs, event handlers, timers and fakes. */
  readonly errors: PlugpenError[] = [];
  /** What the plugin has emitted. */
  readonly events: PluginEvent[] = [];
  readonly #assembly: Assembly;

  /** @internal */
  constructor(assembly: Assembly, name: string) {
    const host = new Host<Hooks>(assembly);
    const scope: Scope = {
      run: host.run.bind(host),
      call: host.call.bind(host),
      withForm: host.withForm.bind(host),
      configure: (plugin, changes) => host.as(CALLER).configure(plugin, changes),
    };
    super(assembly, name, scope);
    this.#assembly = assembly;
    this.host = host as Host<H>;
    this.variables = host.variables;
    host.on('log', (line) => line.plugin === name && this.logs.push(line));
    host.on('pluginError', (error) => this.errors.push(error));
    host.subscribe('*', (event) => event.source === name && this.events.push(event));
  }

  /** Emits an event as the application, and resolves when its handlers have run. */
  emit(name: string, payload?: unknown): Promise<void> {
    return withEvents(this.#assembly, this.host.emit(name, payload));
  }

  /** Moves the jobs' clock, runs each job that falls due on the way, and counts the runs. */
  advance(ms: number): Promise<number> {
    return this.#assembly.work.run(() => advanceClock(this.#assembly, ms));
  }

  /** Stops the plugin and starts it in a new isolate. Its storage, settings and jobs stay. */
  restart(): Promise<void> {
    const { work, catalog, supervisor } = this.#assembly;
    return work.run(async () => {
      await catalog.reload(catalog.withDependants([this.name]));
      await supervisor.start(catalog.require(this.name).plugin);
      await startBackgroundPlugins(this.#assembly);
    });
  }

  /** Calls, settings and storage for one of the application's users. */
  forUser(id: string): TestUser<H> {
    const scope = (this.host as Host<Hooks>).forUser(id);
    return new TestUser(this.#assembly, this.name, scope, id);
  }

  /** Closes the host and removes its folder. */
  async close(): Promise<void> {
    await this.host.close();
    await rm(this.#assembly.options.dir, { recursive: true, force: true });
  }

  /** Calls `close` at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/** Starts the plugins that start with the application. Unlike a host, it rejects if one fails. */
export async function startBackgroundPlugins({
  catalog,
  supervisor,
  bus,
}: Assembly): Promise<void> {
  for (const { record, plugin } of catalog.all()) {
    if (record.manifest.plugpen.activation === 'startup' && !plugin.refusal)
      await supervisor.start(plugin);
  }
  await bus.idle();
}

function withEvents<T>({ bus }: Assembly, work: Promise<T>): Promise<T> {
  return work.finally(() => bus.idle());
}
