/** An isolate that speaks the Chrome DevTools Protocol. */
export interface Target {
  send(command: string): void;
  /** Aborts when the isolate ends. */
  life: AbortSignal;
}

/** Debugs a plugin's isolates, one after another. Only `plugpen dev --inspect` makes one. */
export interface Inspector {
  /** Whether the plugin is stopped at a breakpoint. */
  readonly paused: boolean;
  /** A new isolate, before it is given the bundle. */
  opened(target: Target): void;
  /** None of the plugin's code runs until this resolves. */
  compiled(): Promise<void>;
  /** Text from the runner, which may be anything. */
  receive(message: string): void;
}
