import type { Encoded } from '../../sdk/codec/encoded.ts';
import type { Call, Lineage } from './call.ts';
import type { Plugin } from './plugin.ts';

/** A plugin's request to a capability. `plugin` is where the message came from. */
export interface PluginRequest {
  plugin: Plugin;
  method: string;
  args: Encoded;
  /** The call that the plugin says it is serving, if that is indeed in its isolate. */
  call: Call | undefined;
  /** The lineage for a call that this request leads to. It throws if that would nest too deep. */
  nested(): Lineage;
  /** Aborts when the isolate that asked has ended. */
  life: AbortSignal;
  /** To be called before anything outside the isolate changes. */
  noteEffect(): void;
  /** Resolves when the runner has taken all that was sent to it. */
  drained(): Promise<void>;
}

export type Serve = (request: PluginRequest) => Promise<Encoded>;
