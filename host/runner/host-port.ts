import type { Encoded } from '../../sdk/codec/encoded.ts';
import type { Failure } from '../../sdk/wire/failure.ts';
import type { CapabilityRequest, Notice, Packet } from '../../sdk/wire/protocol.ts';

/** The host, as an isolate sees it. */
export interface HostPort {
  request(head: CapabilityRequest, value: Encoded): Promise<Packet<Failure | null>>;
  notice(notice: Notice): void;
  /** Sends now what would otherwise go at the end of the tick. */
  flush(): void;
}
