import type { Encoded } from '../../sdk/codec/encoded.ts';
import type { PlugpenError } from '../../sdk/errors.ts';
import type { LogLevel } from '../../sdk/messages.ts';
import type { Call, Origin } from './call.ts';
import type { Plugin } from './plugin.ts';

/** What the supervisor tells the rest of the host. None of these may throw. */
export interface Observer {
  log(plugin: Plugin, level: LogLevel, text: string): void;
  /** An error that no call is there to receive. */
  stray(error: PlugpenError): void;
  called(plugin: Plugin, failed: boolean): void;
  /** It has used this much more CPU. Its memory is given if it was measured. */
  used(plugin: Plugin, cpuMs: number, memoryBytes?: number): void;
  /** Its isolate ended without being stopped. */
  lost(plugin: Plugin): void;
  /** It was stopped so that it starts in another runner. */
  moved(plugin: Plugin): void;
  breached(plugin: Plugin, error: PlugpenError): void;
  /** A runner died, or had to be killed, because of this plugin. */
  broughtDown(plugin: Plugin): void;
}

/** A plugin's request to a capability. `plugin` is where the message came from. */
export interface Request {
  plugin: Plugin;
  method: string;
  args: Encoded;
  /** The call that the plugin says it is serving, if that is indeed in its isolate. */
  call: Call | undefined;
  /** The origin for a call that this request leads to. It throws if that would nest too deep. */
  nested(): Origin;
  /** Aborts when the isolate that asked has ended. */
  life: AbortSignal;
  /** To be called before anything outside the isolate changes. */
  noteEffect(): void;
  /** Resolves when the runner has taken all that was sent to it. */
  drained(): Promise<void>;
}

export type Serve = (request: Request) => Promise<Encoded>;
