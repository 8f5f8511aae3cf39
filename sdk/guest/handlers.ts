/** Finds a plugin's handlers in its exports, and runs them. */
import { decodeTrusted } from '../codec/decode.ts';
import { encode } from '../codec/encode.ts';
import type { Encoded } from '../codec/encoded.ts';
import { PlugpenError } from '../errors.ts';
import { envelopeLimits, valueLimits } from '../limits.ts';
import { FromGuest, handlerGroups, lifecycleNames, targetOf, Wanted } from '../messages.ts';
import { CallContext } from './context.ts';
import { sendFailure } from './failures.ts';
import { requireModule } from './modules.ts';
import { send } from './port.ts';
import { session } from './session.ts';

export type Bundle = (require: (name: string) => unknown) => unknown;
type Handler = (input: unknown, ctx: CallContext) => unknown;
type Fields = Record<string, unknown>;

const handlers = new Map<string, Handler>();

/** Evaluates the bundle, and answers `call` with the targets that it has handlers for. */
export async function loadPlugin(call: number, bundle: Bundle): Promise<void> {
  try {
    register(definitionIn(await bundle(requireModule)));
    const targets = encode([...handlers.keys()], envelopeLimits(session.setup.limits));
    send(FromGuest.result, 0, call, '', targets);
  } catch (thrown) {
    sendFailure(call, thrown);
  }
}

export async function runHandler(
  call: number,
  target: string,
  wanted: number,
  value: Encoded,
  contextFields: Encoded | undefined,
): Promise<void> {
  try {
    const handler = handlers.get(target);
    if (!handler) throw mismatch(`There is no handler for ${target}.`);
    const input = decodeTrusted(value);
    const context = new CallContext(call);
    if (contextFields !== undefined) Object.assign(context, decodeTrusted(contextFields));

    let result = await handler(input, context);
    if (wanted === Wanted.nothing) result = undefined;
    else if (wanted === Wanted.resultOrArgument && result === undefined) result = input;
    const encoded = encode(result, valueLimits(session.setup.limits));
    send(FromGuest.result, CallContext.stopped(context) ? 1 : 0, call, '', encoded);
  } catch (thrown) {
    sendFailure(call, thrown);
  }
}

function definitionIn(namespace: unknown): Fields {
  let definition = isObject(namespace) ? namespace.default : undefined;
  // CommonJS that was compiled from a module keeps its default export one level down.
  if (isObject(definition) && isObject(definition.default)) definition = definition.default;
  if (isObject(definition)) return definition;
  throw mismatch('The entry module must export the plugin, an object, as its default.');
}

function register(plugin: Fields): void {
  for (const name of lifecycleNames) {
    if (plugin[name] === undefined) continue;
    const run = bind(plugin, name, name);
    const handler: Handler = name === 'migrate' ? run : (_, ctx) => run(ctx);
    handlers.set(targetOf('lifecycle', name), handler);
  }
  for (const group of handlerGroups) {
    const named = plugin[group] ?? {};
    if (!isObject(named)) throw mismatch(`The exported "${group}" must be an object.`);
    for (const name of Object.keys(named)) {
      handlers.set(targetOf(group, name), bind(named, name, `${group}.${name}`));
    }
  }
}

function bind(owner: Fields, key: string, label: string): (...args: unknown[]) => unknown {
  const handler = owner[key];
  if (typeof handler !== 'function') throw mismatch(`The exported "${label}" is not a function.`);
  return handler.bind(owner);
}

function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
}

function mismatch(message: string): PlugpenError {
  return new PlugpenError('EXPORTS_MISMATCH', message);
}
