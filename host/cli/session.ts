import { type Caller, createHost, type Host } from '../index.ts';
import type { Options } from '../options.ts';
import { CALLER, loadConfig } from './config.ts';
import { failureOf, failureText } from './failure.ts';
import { prefixLines } from './format.ts';
import type { Output } from './output.ts';
import { ProgressDisplay } from './progress.ts';

/** The options that every command takes. */
export interface Flags {
  config?: string;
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
    return (this.#options ??= loadConfig(this.flags.config));
  }

  /** Opens a host for as long as `work` takes. Ctrl-C closes it, which ends the work. */
  async withHost<T>(
    work: (host: Host, caller: Caller) => Promise<T>,
    overrides: Partial<Options> = {},
  ): Promise<T> {
    const host = await createHost({ ...(await this.options()), background: false, ...overrides });
    // A failure to close is reported by the second call, below.
    const close = (): void => void host.close().catch(() => {});
    this.signal.addEventListener('abort', close);
    try {
      this.signal.throwIfAborted();
      this.#relayEvents(host);
      return await work(host, host.as(CALLER));
    } finally {
      this.signal.removeEventListener('abort', close);
      await host.close();
    }
  }

  /** Prints a command's outcome: `value` under --json, and otherwise `text`. */
  report(value: unknown, text: string): void {
    if (this.flags.json) this.output.json(value);
    else this.output.print(text);
  }

  warn(message: string): void {
    this.output.note(prefixLines('warning: ', message));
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
