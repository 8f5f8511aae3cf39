/** The polyfill is an ordinary function, which old packages need for `EventEmitter.call(this)`. */
import EventEmitter from 'events/';
import { codedError } from './common/errors.ts';
import { addAbortListener, on, once } from './events/waiting.ts';

type Name = string | symbol;
type Emitter = EventEmitter & { [CAPTURES]?: boolean };

const CAPTURES = Symbol('captures');
const errorMonitor = Symbol('events.errorMonitor');
const captureRejectionSymbol = Symbol.for('nodejs.rejection');
const { emit, listenerCount } = EventEmitter.prototype;

// The polyfill's constructor hands no options to `init`, so this one stands in front of it.
function Emitter(this: Emitter, options?: { captureRejections?: boolean }): void {
  Reflect.apply(EventEmitter, this, []);
  if (options?.captureRejections ?? Reflect.get(Emitter, 'captureRejections'))
    this[CAPTURES] = true;
}

const {
  prototype: _,
  name: __,
  length: ___,
  ...statics
} = Object.getOwnPropertyDescriptors(EventEmitter);
Object.defineProperties(Emitter, {
  ...(statics as PropertyDescriptorMap),
  name: { value: 'EventEmitter' },
});
Emitter.prototype = EventEmitter.prototype;
Emitter.prototype.constructor = Emitter;

Object.assign(Emitter.prototype, {
  emit(this: Emitter, name: Name, ...args: unknown[]): boolean {
    if (name === 'error') noteError(this, args);
    return this[CAPTURES] && name !== 'error'
      ? emitCapturing(this, name, args)
      : emit.call(this, name, ...args);
  },
  listenerCount(this: Emitter, name: Name, listener?: unknown): number {
    if (!listener) return listenerCount.call(this, name);
    return this.listeners(name).filter((other) => other === listener).length;
  },
});

export default Object.assign(Emitter, {
  EventEmitter: Emitter,
  errorMonitor,
  captureRejectionSymbol,
  captureRejections: false,
  on,
  once,
  addAbortListener,
  getEventListeners: (source: Partial<Emitter>, name: Name) => source.listeners?.(name) ?? [],
  getMaxListeners: (source: Partial<Emitter>) => source.getMaxListeners?.() ?? 0,
  setMaxListeners(count: number, ...sources: Partial<Emitter>[]): void {
    if (sources.length === 0) EventEmitter.defaultMaxListeners = count;
    for (const source of sources) source.setMaxListeners?.(count);
  },
});

function noteError(emitter: Emitter, args: unknown[]): void {
  emit.call(emitter, errorMonitor, ...args);
  const [context] = args;
  if (context instanceof Error || listenerCount.call(emitter, 'error') > 0) return;
  const { inspect } = require('node:util') as typeof import('node:util');
  const error = codedError('ERR_UNHANDLED_ERROR', `Unhandled error. (${inspect(context)})`);
  throw Object.assign(error, { context });
}

function emitCapturing(emitter: Emitter, name: Name, args: unknown[]): boolean {
  const listeners = emitter.rawListeners(name);
  for (const listener of listeners) {
    Promise.resolve(Reflect.apply(listener, emitter, args)).catch((error: unknown) => {
      const handle: unknown = Reflect.get(emitter, captureRejectionSymbol);
      if (typeof handle === 'function') handle.call(emitter, error, name, ...args);
      else emitter.emit('error', error);
    });
  }
  return listeners.length > 0;
}
