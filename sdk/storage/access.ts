import type { Given, ResultOf } from '../capabilities/index.ts';
import type { AreaMethod } from '../capabilities/storage.ts';
import type { Encoded } from '../codec/encoded.ts';

/** The way to one area of the host's store. */
export interface AreaAccess {
  ask<M extends AreaMethod>(
    method: M,
    args: Given<`storage.${M}`>,
  ): Promise<ResultOf<`storage.${M}`>>;
  /** Values are encoded on this side, and the host stores them as they are. */
  pack(value: unknown): Encoded;
  unpack(value: Encoded): unknown;
  /** Whether others write here too. Their unreadable values must not stand in the way. */
  shared: boolean;
}
