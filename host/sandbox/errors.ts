import { PlugpenError } from '../../sdk/errors.ts';
import { escapeControls } from '../../sdk/parsing/text.ts';
import { denialHintIn } from '../../sdk/wire/denials.ts';
import type { RunnerFailure } from '../../sdk/wire/protocol.ts';
import type { Plugin } from './plugin.ts';

/** The error for a failure that a runner reported. `doing` names the handler, where there is one. */
export function pluginError(
  { name: plugin, stacks }: Plugin,
  failure: RunnerFailure,
  doing?: string,
): PlugpenError {
  const said = escapeControls(failure.message);
  // Only what the guest reports has a stack. The runner's own messages continue the sentence.
  if (failure.stack === undefined && !failure.code.startsWith('VALUE_')) {
    return new PlugpenError(failure.code, `The plugin "${plugin}" ${said}.`, { plugin });
  }
  const where = doing === undefined ? 'outside any call' : `in ${doing}`;
  const message = `The plugin "${plugin}" failed ${where}: ${said}`;
  const hint = denialHintIn(said);
  if (!failure.stack) return new PlugpenError(failure.code, message, { plugin, hint });
  const cause = Object.assign(new Error(said), {
    stack: escapeControls(stacks.rewrite(failure.stack)),
  });
  return new PlugpenError(failure.code, message, { plugin, hint, cause });
}

/** `hooks:render` as `hooks.render`, and `lifecycle:start` as `start`: as the plugin exports it. */
export function handlerName(target: string): string {
  return target.replace(/^lifecycle:/, '').replace(':', '.');
}

/** For a call that cannot be run again. It blames nobody. */
export function interrupted(plugin: string): PlugpenError {
  const message = `The process of the plugin "${plugin}" ended in the middle of a call.`;
  return new PlugpenError('INTERRUPTED', message);
}

export function queueFull({ name, program }: Plugin): PlugpenError {
  const calls = program.limits.queuedCalls;
  const message = `The plugin "${name}" already has ${calls} calls to answer (limits.queuedCalls).`;
  return new PlugpenError('QUOTA_EXCEEDED', message, { plugin: name });
}

export function beingChanged({ name }: Plugin): PlugpenError {
  return new PlugpenError('INACTIVE', `The plugin "${name}" is stopped until this change ends.`, {
    hint: 'Call it from start or from a job, not from install, migrate or uninstall.',
  });
}

export function noHandler({ name }: Plugin, target: string): PlugpenError {
  return new PlugpenError('UNKNOWN_ACTION', `The plugin "${name}" has no ${handlerName(target)}.`);
}
