import { PlugpenError } from '../errors.ts';
import { MAX_TEXT_LENGTH } from '../limits.ts';
import { FromGuest, STACK_MARK } from '../wire/messages.ts';
import { formatLine } from './format.ts';
import { send } from './port.ts';

/** Reports what a handler threw. It may run a plugin's getters, and never throws itself. */
export function sendFailure(call: number, thrown: unknown): void {
  try {
    const [code, message, stack] = describe(thrown);
    const text = message.slice(0, MAX_TEXT_LENGTH).replaceAll(STACK_MARK, ' ');
    send(FromGuest.failure, 0, call, code, text + STACK_MARK + stack.slice(0, MAX_TEXT_LENGTH));
  } catch {
    send(FromGuest.failure, 0, call, 'PLUGIN_THREW', 'A value that cannot be described.');
  }
}

/** Runs a callback that no call is waiting for, and reports what it throws. */
export function runDetached(callback: () => unknown): void {
  try {
    callback();
  } catch (thrown) {
    sendFailure(0, thrown);
  }
}

function describe(thrown: unknown): [code: string, message: string, stack: string] {
  if (!(thrown instanceof Error)) return ['PLUGIN_THREW', formatLine([thrown]), ''];
  const stack = String(thrown.stack ?? '');
  const message = String(thrown.message);
  // Another plugin's lack of memory, passed on by this one, must not count as its own.
  if (thrown instanceof PlugpenError)
    return [thrown.code === 'MEMORY_LIMIT' ? 'PLUGIN_THREW' : thrown.code, message, stack];
  // A failed fetch is a TypeError, which says why only in its cause.
  const { cause } = thrown;
  if (cause instanceof PlugpenError && cause.code === 'NETWORK_FAILED')
    return [cause.code, `${message}: ${cause.message}`, stack];
  // What V8 throws when isolated-vm refuses it a buffer.
  if (message === 'Array buffer allocation failed') return ['MEMORY_LIMIT', message, stack];
  return ['PLUGIN_THREW', `${thrown.name}: ${message}`, stack];
}
