import type { LogLevel } from '../../sdk/api/context.ts';
import type { PlugpenError } from '../../sdk/errors.ts';
import type { Handover } from './handovers.ts';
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
  /** `handovers` are of the calls that it had then with input from other plugins. */
  breached(plugin: Plugin, error: PlugpenError, handovers: Handover[]): void;
  /** A runner died, or had to be killed, because of this plugin. */
  broughtDown(plugin: Plugin): void;
}
