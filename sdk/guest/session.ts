import type { Settings } from '../api/settings.ts';
import type { GuestSetup } from '../wire/messages.ts';

interface Session {
  /** Set at boot. */
  setup: GuestSetup;
  /** Set when the plugin loads. */
  settings: Settings;
  /** The call on whose behalf the runner last entered the isolate, or 0. */
  call: number;
}

/** What the guest's modules share. */
export const session: Session = { setup: {} as GuestSetup, settings: {}, call: 0 };
