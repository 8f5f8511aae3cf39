import { defineConstants, defineInterfaces } from '../webidl.ts';

export type EventInit = Record<string, unknown> | null;

/** What a dispatch reads and changes. */
export interface EventState {
  target: object | null;
  dispatching: boolean;
  passive: boolean;
  stopped: boolean;
  trusted: boolean;
}

export let stateOf: (event: Event) => EventState;

const PHASES = ['NONE', 'CAPTURING_PHASE', 'AT_TARGET', 'BUBBLING_PHASE'];

export class Event {
  declare readonly type: string;
  declare readonly cancelable: boolean;
  readonly #state: EventState = {
    target: null,
    dispatching: false,
    passive: false,
    stopped: false,
    trusted: false,
  };
  #cancelled = false;
  #cancelBubble = false;

  static {
    stateOf = (event) => event.#state;
  }

  constructor(type: unknown, init?: EventInit) {
    if (type === undefined) throw new TypeError('An event needs a type.');
    fields.set(this, {
      type: `${type}`,
      bubbles: Boolean(init?.bubbles),
      cancelable: Boolean(init?.cancelable),
      composed: Boolean(init?.composed),
      timeStamp: performance.now(),
    });
  }

  get target(): object | null {
    return this.#state.target;
  }

  get srcElement(): object | null {
    return this.#state.target;
  }

  get currentTarget(): object | null {
    return this.#state.dispatching ? this.#state.target : null;
  }

  get eventPhase(): number {
    return PHASES.indexOf(this.#state.dispatching ? 'AT_TARGET' : 'NONE');
  }

  get isTrusted(): boolean {
    return this.#state.trusted;
  }

  get defaultPrevented(): boolean {
    return this.#cancelled;
  }

  get returnValue(): boolean {
    return !this.#cancelled;
  }

  get cancelBubble(): boolean {
    return this.#cancelBubble;
  }

  set cancelBubble(value: boolean) {
    if (value) this.#cancelBubble = true;
  }

  composedPath(): (object | null)[] {
    return this.#state.dispatching ? [this.#state.target] : [];
  }

  preventDefault(): void {
    if (this.cancelable && !this.#state.passive) this.#cancelled = true;
  }

  stopPropagation(): void {
    this.#cancelBubble = true;
  }

  stopImmediatePropagation(): void {
    this.#cancelBubble = this.#state.stopped = true;
  }
}

/** The read-only attributes of each event. */
const fields = new WeakMap<Event, Record<string, unknown>>();

defineFields(Event, ['type', 'bubbles', 'cancelable', 'composed', 'timeStamp']);
defineInterfaces({ Event });
defineConstants(
  Event,
  PHASES.map((name, phase) => [name, phase]),
);

export const CloseEvent = eventKind('CloseEvent', { code: 0, reason: '', wasClean: false });
export const CustomEvent = eventKind('CustomEvent', { detail: null });
export const ErrorEvent = eventKind('ErrorEvent', {
  message: '',
  filename: '',
  lineno: 0,
  colno: 0,
  error: undefined,
});
export const MessageEvent = eventKind('MessageEvent', {
  data: null,
  origin: '',
  lastEventId: '',
  source: null,
  ports: Object.freeze([]),
});
export const PromiseRejectionEvent = eventKind('PromiseRejectionEvent', {
  promise: undefined,
  reason: undefined,
});

function eventKind(name: string, defaults: Record<string, unknown>): typeof Event {
  class Kind extends Event {
    constructor(type: unknown, init?: EventInit) {
      super(type, init);
      const own = fields.get(this) as Record<string, unknown>;
      for (const key of Object.keys(defaults)) own[key] = init?.[key] ?? defaults[key];
    }
  }
  defineFields(Kind, Object.keys(defaults));
  defineInterfaces({ [name]: Kind });
  return Kind;
}

function defineFields(kind: typeof Event, names: string[]): void {
  for (const name of names) {
    Object.defineProperty(kind.prototype, name, {
      get(this: Event) {
        return fields.get(this)?.[name];
      },
      configurable: true,
    });
  }
}
