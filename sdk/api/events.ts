/** Something that happened, as a subscriber sees it. */
export interface PluginEvent<Payload = unknown> {
  /** Dotted, such as `Remote.Volume.Up`. */
  readonly name: string;
  /** The emitter of an immediate event sees what handlers make of this. */
  payload: Payload;
  readonly time: Date;
  /** The plugin that emitted it, or `undefined` for the application. */
  readonly source: string | undefined;
  /** Only on an enduring event. It aborts when the event ends. */
  readonly signal?: AbortSignal;
}

interface EnduringEvent {
  /** Aborts the `signal` that subscribers got with the event. */
  end(): Promise<void>;
}

export interface Emit {
  /** Waits for the handlers, and gives the payload as they left it. */
  <T>(name: string, payload: T, options: { immediate: true }): Promise<T>;
  /** Lasts until it is ended, or its source stops. */
  (name: string, payload: unknown, options: { enduring: true }): Promise<EnduringEvent>;
  /** Queues it, now or after a delay. Each subscriber gets its events in order. */
  (name: string, payload?: unknown, options?: { delayMs?: number }): Promise<void>;
}

export interface EmitOptions {
  immediate?: boolean | undefined;
  enduring?: boolean | undefined;
  delayMs?: number | undefined;
}

/** An event without its payload, as it travels to a guest. */
export interface EventHead {
  name: string;
  time: number;
  source: string | undefined;
  /** Names an enduring event. */
  id: number | undefined;
}
