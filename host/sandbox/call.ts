import type { Encoded } from '../../sdk/codec/encoded.ts';
import type { PlugpenError } from '../../sdk/errors.ts';
import type { Mode } from '../../sdk/wire/messages.ts';
import type { Plugin } from './plugin.ts';

/** What a call was made for, where that is not simply the application. */
export interface Lineage {
  user: string | undefined;
  /** How many calls to plugins led to it. */
  depth: number;
  /** The ids of the instances that are waiting for it. */
  instances: number[];
}

/** One call by the application. A chain may take several trips to runners. */
export interface Call {
  target: string;
  mode: Mode;
  lineage?: Lineage | undefined;
  /** The plugins that the next trip's input came from or through. A chain adds those that answer. */
  senders?: string[] | undefined;
  /** The encoded `CallFields` for the next trip. */
  context?: Encoded | undefined;
  /** Whether a plugin's next version still belongs at its place in this call. */
  suits?: ((successor: Plugin) => boolean) | undefined;
  /** Steps that a dead runner took with it, and that must not run again. */
  lost?: Map<Plugin, PlugpenError>;
}

export interface Result {
  plugin: Plugin;
  value: Encoded;
}

/** How far one trip came through a list of plugins. */
export interface TripResult {
  /** The plugins at the front of the list that are dealt with, a failed one included. */
  advanced: number;
  results: Result[];
  stoppedBy?: Plugin | undefined;
  error?: PlugpenError | undefined;
  /** The error means that the plugin is not there to be called, not that it failed. */
  absent?: boolean;
}
