import { existsSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { assemble, type Assembly, type Fittings } from '../assemble.ts';
import type { Bus } from '../dispatch/events/bus.ts';
import { waitAtMost } from '../ground/deadline.ts';
import type { Options } from '../ground/options/options.ts';
import { Host } from '../host.ts';
import type { Caller } from '../index.ts';
import { CALLER, loadConfig } from './config.ts';
import { failureOf, failureText } from './failure.ts';
import { prefixLines } from './format.ts';
import type { Output } from './output.ts';
import { ProgressDisplay } from './progress.ts';

/** Handlers have their own time limit. This one is for a plugin that never stops emitting. */
const MAX_DELIVERY_MINUTES = 10;

/** The options that every command takes. */
export interface Flags {
  config?: string;
  store?: string;
  yes?: boolean;
  json?: boolean;
}

/** What all commands share: the flags, the terminal, the configuration and a host. */
export class Session {
  readonly flags: Flags;
  readonly output: Output;
  readonly progress: ProgressDisplay;
  /** Aborts on Ctrl-C. */
  readonly signal: AbortSignal;
  /** The exit status of a command that ends without an error. */
  status = 0;
  #options: Promise<Options> | undefined;

  constructor(flags: Flags, output: Output, signal: AbortSignal) {
    this.flags = flags;
    this.output = output;
    this.progress = new ProgressDisplay(output);
    this.signal = signal;
  }

  options(): Promise<Options> {
    return (this.#options ??= loadConfig(this.flags.config, this.flags.store));
  }

  /** Opens a host until `work` and the events it caused are done. Ctrl-C closes it, ending both. */
  async withHost<T>(
    work: (host: Host, caller: Caller, assembly: Assembly) => Promise<T>,
    overrides: Partial<Options> = {},
    fittings?: Fittings,
  ): Promise<T> {
    const assembly = await assemble(
      { ...(await this.options()), background: false, ...overrides },
      fittings,
    );
    const host = new Host(assembly);
    // A failure to close is reported by the second call, below.
    const close = (): void => void host.close().catch(() => {});
    this.signal.addEventListener('abort', close);
    try {
      this.signal.throwIfAborted();
      this.#relayEvents(host);
      // What happened at start-up is told a moment later, which a quick command would not reach.
      await setImmediate();
      const result = await work(host, host.as(CALLER), assembly);
      await this.#awaitDelivery(assembly.bus);
      return result;
    } finally {
      this.signal.removeEventListener('abort', close);
      await host.close();
    }
  }

  /** Reads a list. Opening a host makes its folder, which a mere look should not leave behind. */
  async look<T>(
    read: (host: Host, caller: Caller, assembly: Assembly) => Promise<T[]>,
  ): Promise<T[]> {
    const { dir, store, pluginDirs } = await this.options();
    return store || existsSync(dir) || pluginDirs.length > 0 ? this.withHost(read) : [];
  }

  /** Prints a command's outcome: `value` under --json, and otherwise `text`. */
  report(value: unknown, text: string): void {
    if (this.flags.json) this.output.json(value);
    else this.output.print(text);
  }

  warn(message: string): void {
    this.output.note(prefixLines('warning: ', message));
  }

  /** Closing the host would give the queued events only a moment. */
  async #awaitDelivery(bus: Bus): Promise<void> {
    let isDone = false;
    const idle = bus.idle().then(() => (isDone = true));
    await waitAtMost(MAX_DELIVERY_MINUTES * 60_000, idle, this.signal);
    if (isDone || this.signal.aborted) return;
    this.warn(`Events were still waiting after ${MAX_DELIVERY_MINUTES} minutes, and are dropped.`);
    this.status = 1;
  }

  #relayEvents(host: Host): void {
    const { output } = this;
    host.on('progress', this.progress.show);
    host.on('warning', ({ message }) => this.warn(message));
    host.on('pluginError', (error) => output.note(failureText('warning', failureOf(error))));
    host.on('log', ({ plugin, level, message }) =>
      output.note(prefixLines(`[${plugin}] ${level}: `, message)),
    );
  }
}
