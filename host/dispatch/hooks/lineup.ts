import type { Hook, HookPlace } from '../../../sdk/api/hooks.ts';
import type { ValueLimits } from '../../../sdk/codec/encoded.ts';
import type { PlugpenError } from '../../../sdk/errors.ts';
import { targetOf } from '../../../sdk/wire/messages.ts';
import type { Plugin } from '../../sandbox/plugin.ts';
import { order, type Problem } from './order.ts';

/** Who handles a hook, in which order. Every kind but `around` has only `before`. */
export interface Lineup extends Record<HookPlace, Plugin[]> {
  name: string;
  hook: Hook;
  target: string;
  /** The most generous limits among the handlers. Each still gets only what its own allow. */
  limits: ValueLimits;
  problems: Problem[];
}

/** `plugins` are in install order. No plugin code is needed. */
export function lineUp(name: string, hook: Hook, plugins: Plugin[]): Lineup {
  const connected = plugins.flatMap((plugin) => {
    const { hooks } = plugin.program.manifest.plugpen;
    if (!Object.hasOwn(hooks, name)) return [];
    if (plugin.refusal && !failsHook(hook, plugin.refusal)) return [];
    return [{ ...hooks[name], name: plugin.name, plugin }];
  });
  const { ordered, problems } = order(connected);
  const at = (place: HookPlace): Plugin[] =>
    ordered.filter((entry) => joins(entry.plugin, name, hook, place)).map((entry) => entry.plugin);

  const [winner, ...losers] = at('instead');
  for (const loser of losers) {
    const message = `does not run instead of the application: "${winner?.name}" comes first`;
    problems.push({ plugin: loser.name, message });
  }
  const most = (key: keyof ValueLimits): number =>
    connected.reduce((max, { plugin }) => Math.max(max, plugin.valueLimits[key]), 0);
  return {
    name,
    hook,
    target: targetOf('hooks', name),
    before: at('before'),
    instead: winner ? [winner] : [],
    after: at('after'),
    limits: { size: most('size'), depth: most('depth') },
    problems: problems.map(({ plugin, message }) => ({
      plugin,
      message: `On the hook "${name}", the plugin "${plugin}" ${message}.`,
    })),
  };
}

/** Whether a plugin has a handler at this place of a hook. */
export function joins({ program }: Plugin, name: string, hook: Hook, place: HookPlace): boolean {
  const at = program.manifest.plugpen.hooks[name]?.at ?? 'before';
  if (hook.kind === 'around') return Array.isArray(at) ? at.includes(place) : at === place;
  return place === 'before' && (!Array.isArray(at) || at.includes(place));
}

/** Whether its handler is one such as `{ before, after }`, which must be told the place of a call. */
export function listsPlaces({ program }: Plugin, name: string): boolean {
  return Array.isArray(program.manifest.plugpen.hooks[name]?.at);
}

/**
 * Whether a plugin's refusal to be called fails the hook. Otherwise hostile input could get a
 * checking plugin quarantined, and then pass unchecked.
 */
export function failsHook(hook: Hook, refusal: PlugpenError): boolean {
  return hook.onError === 'fail' && refusal.code === 'QUARANTINED';
}
