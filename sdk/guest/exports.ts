/** Turns a plugin's default export into handlers, by target. */
import type { JsonSchema } from '../api/settings.ts';
import { isObject } from '../codec/is-object.ts';
import { PlugpenError } from '../errors.ts';
import {
  type CallFields,
  handlerGroups,
  lifecycleNames,
  placeTarget,
  SDK_TARGETS,
  targetOf,
} from '../wire/messages.ts';
import type { RouteRequest } from '../wire/routes.ts';
import { type CallContext, signalStop } from './context.ts';
import { endEvent, eventOf } from './events.ts';
import { answerRoute } from './routes.ts';
import { session } from './session.ts';
import { checkedInput, problemsOf } from './settings.ts';
import { withStores } from './stores.ts';
import { clearAllTimers } from './timers.ts';

export type Handler = (input: unknown, ctx: CallContext, fields: CallFields) => unknown;
type Fields = Record<string, unknown>;
type Exported = (...args: unknown[]) => unknown;

export function exportedHandlers(namespace: unknown): Map<string, Handler> {
  const plugin = definitionIn(namespace);
  const handlers = new Map<string, Handler>();
  for (const name of lifecycleNames) {
    if (plugin[name] === undefined) continue;
    const run = bind(plugin, name, name);
    handlers.set(
      targetOf('lifecycle', name),
      name === 'migrate' ? (change, ctx) => run(change, ctx) : (_, ctx) => run(ctx),
    );
  }
  for (const group of handlerGroups) {
    const named = plugin[group] ?? {};
    if (!isObject(named)) throw mismatch(`The exported "${group}" must be an object.`);
    for (const name of Object.keys(named)) {
      const exported = named[name];
      if (group === 'hooks' && isObject(exported) && Object.keys(exported).length > 0) {
        addPlaces(handlers, name, exported);
        continue;
      }
      const run = bind(named, name, `${group}.${name}`);
      handlers.set(targetOf(group, name), adapt(group, name, run));
    }
  }
  return handlers;
}

/** A trip has one target for all its plugins, so the hook's own handler picks the place. */
function addPlaces(handlers: Map<string, Handler>, hook: string, exported: Fields): void {
  const byPlace = new Map<string, Handler>();
  for (const place of Object.keys(exported)) {
    const handler = adapt('hooks', hook, bind(exported, place, `hooks.${hook}.${place}`));
    byPlace.set(place, handler);
    handlers.set(placeTarget(hook, place), handler);
  }
  handlers.set(targetOf('hooks', hook), (input, ctx, fields) => {
    const place = fields.place ?? 'before';
    const handler = byPlace.get(place);
    if (!handler) throw mismatch(`There is no handler for hooks.${hook}.${place}.`);
    return handler(input, ctx, fields);
  });
}

/** What the host can ask of any isolate. `stop` is the plugin's own, if it has one. */
export function builtInHandlers(stop: Handler | undefined): [string, Handler][] {
  const check = (input: unknown): unknown => problemsOf(...(input as [JsonSchema, unknown]));
  const windDown: Handler = (...args) => {
    clearAllTimers();
    signalStop();
    return stop?.(...args);
  };
  return [
    [SDK_TARGETS.check, check],
    [SDK_TARGETS.endEvent, (id) => endEvent(id as number)],
    [targetOf('lifecycle', 'stop'), windDown],
  ];
}

function adapt(group: string, name: string, run: Exported): Handler {
  if (group === 'routes') return (input, ctx) => answerRoute(run, input as RouteRequest, ctx);
  if (group === 'events') {
    return async (payload, ctx, { event: head }) => {
      const event = head && eventOf(head, payload);
      await run(event, ctx);
      return event?.payload;
    };
  }
  const { inputs } = session.setup;
  const schema = group === 'actions' && Object.hasOwn(inputs, name) ? inputs[name] : undefined;
  return schema
    ? (input, ctx) => run(checkedInput(schema, input), ctx)
    : (input, ctx) => run(input, ctx);
}

function definitionIn(namespace: unknown): Fields {
  let definition = isObject(namespace) ? namespace.default : undefined;
  // CommonJS that was compiled from a module keeps its default export one level down.
  if (isObject(definition) && isObject(definition.default)) definition = definition.default;
  if (isObject(definition)) return definition;
  throw mismatch('The entry module must export the plugin, an object, as its default.');
}

function bind(owner: Fields, key: string, label: string): Exported {
  const handler = owner[key];
  if (typeof handler !== 'function') throw mismatch(`The exported "${label}" is not a function.`);
  // Each call starts with no store, and leaves none behind for the next.
  return withStores(handler.bind(owner), { stores: undefined });
}

function mismatch(message: string): PlugpenError {
  return new PlugpenError('EXPORTS_MISMATCH', message);
}
