/** How `node:crypto` speaks of keys to the runner, which keeps none. */
import { MB } from '../../../limits.ts';

export const MAX_SIGNED_BYTES = 4 * MB;

/** A key as a plugin gave it. */
export interface KeySource {
  format: unknown;
  key: unknown;
  passphrase?: Uint8Array | undefined;
}

/** A key as the runner has read it. */
export interface KeyData {
  type: 'public' | 'private';
  /** SPKI or PKCS #8. */
  material: Uint8Array;
  asymmetricKeyType: string;
  asymmetricKeyDetails: object;
}
