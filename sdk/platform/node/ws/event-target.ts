/** The browser's way of listening, which `ws` offers on top of its emitter. */
import type { EventEmitter } from 'node:events';

type Handler = ((event: object) => void) | { handleEvent(event: object): void };
type Relay = (...args: unknown[]) => void;

const FIELDS = new Map<string, (...args: unknown[]) => object>([
  ['open', () => ({})],
  ['message', (data, isBinary) => ({ data: isBinary === false ? `${data}` : data })],
  ['error', (error) => ({ error, message: (error as Error).message })],
  ['close', (code, reason) => ({ code, reason: `${reason}`, wasClean: code !== 1006 })],
]);

/** What each of the emitter's listeners stands for. */
const relays = new WeakMap<object, { handler: Handler; isAttribute: boolean }>();

export function addEventTarget({ prototype }: { prototype: EventEmitter }): void {
  Object.assign(prototype, { addEventListener, removeEventListener });
  for (const type of FIELDS.keys()) {
    Object.defineProperty(prototype, `on${type}`, {
      get(this: EventEmitter) {
        const relay = find(this, type);
        return (relay && relays.get(relay)?.handler) ?? null;
      },
      set(this: EventEmitter, handler: unknown) {
        const old = find(this, type);
        if (old) this.off(type, old);
        if (typeof handler === 'function')
          this.on(type, relayTo(handler as Handler, this, type, true));
      },
      enumerable: true,
      configurable: true,
    });
  }
}

function addEventListener(
  this: EventEmitter,
  type: string,
  handler: Handler,
  options?: { once?: boolean },
): void {
  if (!FIELDS.has(type) || !handler || find(this, type, handler)) return;
  this[options?.once ? 'once' : 'on'](type, relayTo(handler, this, type, false));
}

function removeEventListener(this: EventEmitter, type: string, handler: Handler): void {
  const relay = handler && find(this, type, handler);
  if (relay) this.off(type, relay);
}

/** Without a handler, it finds the attribute's. */
function find(target: EventEmitter, type: string, handler?: Handler): Relay | undefined {
  return (target.listeners(type) as Relay[]).find((listener) => {
    const known = relays.get(listener);
    return handler ? known?.handler === handler && !known.isAttribute : known?.isAttribute;
  });
}

function relayTo(handler: Handler, target: object, type: string, isAttribute: boolean): Relay {
  const relay: Relay = (...args) => {
    const event = { type, target, ...FIELDS.get(type)?.(...args) };
    if (typeof handler === 'function') handler.call(target, event);
    else handler.handleEvent(event);
  };
  relays.set(relay, { handler, isAttribute });
  return relay;
}
