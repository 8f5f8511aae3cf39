import type { Hooks } from '../sdk/hooks.ts';
import { assemble, dismantle } from './assemble.ts';
import { Caller } from './manage/caller.ts';
import { waitAtMost } from './deadline.ts';
import type { HostEvents } from './events.ts';
import { runAction } from './hooks/actions.ts';
import type { CallArguments, CallDetails, CallResult } from './hooks/types.ts';
import {
  describe,
  type PluginInfo,
  type PluginStats,
  type PluginSummary,
  statsReader,
  summarize,
} from './lifecycle/describe.ts';
import { type HostOptions, parseOptions } from './options.ts';
import type { Parts } from './parts.ts';
import { trace } from './tracing.ts';

const CATCH_UP_MS = 500;

/** Opens the store. No runner or isolate starts until a plugin is needed. */
export async function createHost<H extends Hooks = Record<never, never>>(
  options: HostOptions<H>,
): Promise<Host<H>> {
  return new Host(await assemble(parseOptions(options)));
}

export class Host<H extends Hooks = Hooks> {
  readonly #parts: Parts;
  #closed: Promise<void> | undefined;

  /** @internal */
  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** Calls the plugins that handle a hook. */
  async call<Name extends keyof H & string>(
    name: Name,
    ...args: CallArguments<H[Name]>
  ): Promise<CallResult<H[Name]>> {
    return (await this.callDetailed(name, ...args)).value;
  }

  /** Like `call`, and also tells who stopped the chain and which handlers failed. */
  callDetailed<Name extends keyof H & string>(
    name: Name,
    ...args: CallArguments<H[Name]>
  ): Promise<CallDetails<CallResult<H[Name]>>> {
    const { work, dispatcher } = this.#parts;
    const [input, fn] = args as unknown[];
    return work.run(() =>
      trace.hook({ hook: name }, () => dispatcher.call(name, input, fn)),
    ) as Promise<CallDetails<never>>;
  }

  /** Runs one action of one plugin. The result is whatever the plugin gave, so check it. */
  run(plugin: string, action: string, input?: unknown): Promise<unknown> {
    const { work, catalog, supervisor } = this.#parts;
    return work.run(() =>
      trace.action({ plugin, action }, async () => {
        if (catalog.find(plugin)?.status.state !== 'enabled') await this.#catchUp();
        return runAction(supervisor, catalog.require(plugin).plugin, action, input);
      }),
    );
  }

  /** The way to manage plugins. `policy.callers` says what the name may do. */
  as(caller: string): Caller {
    return new Caller(this.#parts, caller);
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

  /** Listens to the host, until the returned function is called. */
  on<Name extends keyof HostEvents>(
    name: Name,
    listener: (event: HostEvents[Name]) => unknown,
  ): () => void {
    return this.#parts.events.on(name, listener);
  }

  /** Lets running calls finish for a moment, stops the plugins, and leaves no process or handle. */
  close(): Promise<void> {
    return (this.#closed ??= dismantle(this.#parts));
  }

  #read<T>(read: (parts: Parts) => T | Promise<T>): Promise<T> {
    return this.#parts.work.run(() => this.#catchUp().then(() => read(this.#parts)));
  }

  /** Takes in another process's changes now. What the host knows will do if that is slow or fails. */
  #catchUp(): Promise<void> {
    return waitAtMost(CATCH_UP_MS, this.#parts.follower.catchUp()).catch(() => {});
  }
}
