import { PlugpenError } from '../../sdk/errors.ts';
import type { Limits } from '../../sdk/limits.ts';

export function hostClosed(): PlugpenError {
  return new PlugpenError('HOST_CLOSED', 'The host is closed.');
}

export function notInstalled(name: string): PlugpenError {
  return new PlugpenError('NOT_INSTALLED', `The plugin "${name}" is not installed.`);
}

export function tooDeep(callDepth: number): PlugpenError {
  const message = `Calls and events are nested more than ${callDepth} deep (limits.callDepth).`;
  return new PlugpenError('QUOTA_EXCEEDED', message, {
    hint: 'Look for a loop among the plugins and listeners.',
  });
}

export function overLimit(limits: Limits, name: keyof Limits, what: string): PlugpenError {
  return new PlugpenError('QUOTA_EXCEEDED', `More than ${limits[name]} ${what} (limits.${name}).`);
}
