import { defaultLimits } from '../limits.ts';
import type { GuestSetup } from '../messages.ts';

/** What the guest's modules share. */
export const session: {
  setup: GuestSetup;
  /** The call on whose behalf the runner last entered the isolate, or 0. */
  call: number;
} = {
  setup: { name: '', version: '', limits: defaultLimits },
  call: 0,
};
