import { PlugpenError } from 'plugpen/sdk';

// The host keeps only the code and message of a plugin's error, so any advice is in the message.

export function invalid(message: string): PlugpenError {
  return new PlugpenError('ARGUMENT_INVALID', message);
}

export function tooLarge(what: string, limit: number, unit: string): PlugpenError {
  const most = `${limit.toLocaleString('en-US')} ${unit}`;
  return new PlugpenError('QUOTA_EXCEEDED', `${what} is over the limit of ${most}.`);
}

/** Says where in the macro file something failed, and keeps its code. */
export function located(place: string, thrown: unknown): PlugpenError {
  const code = thrown instanceof PlugpenError ? thrown.code : 'PLUGIN_THREW';
  const message = thrown instanceof Error ? thrown.message : String(thrown);
  return new PlugpenError(code, `${place}: ${message}`);
}
