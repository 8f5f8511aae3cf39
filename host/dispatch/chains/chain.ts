import type { Schema } from '../../../sdk/api/hooks.ts';
import { checkBounds } from '../../../sdk/codec/bounds.ts';
import { decodeOwned } from '../../../sdk/codec/decode.ts';
import { encode, encodeParted } from '../../../sdk/codec/encode.ts';
import { bytesOf, type Encoded, type ValueLimits } from '../../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../../sdk/errors.ts';
import type { CallFields, FormEntries } from '../../../sdk/wire/messages.ts';
import { tallyTrip } from '../../catalog/tally.ts';
import { validate } from '../../ground/standard-schema.ts';
import type { Call, Result } from '../../sandbox/call.ts';
import { handlerName } from '../../sandbox/errors.ts';
import type { Plugin } from '../../sandbox/plugin.ts';
import type { Supervisor } from '../../sandbox/supervisor/supervisor.ts';
import { release, snapshot } from '../../sandbox/wire/large-buffers.ts';

/** Room for a user's settings beside an input. */
const CONTEXT_SIZE = 300_000;
const CONTEXT_DEPTH = 34;

export interface Chain extends Call {
  plugins: readonly Plugin[];
  limits: ValueLimits;
  schema?: Schema | undefined;
  fields?: CallFields | undefined;
  /** A submitted form, by plugin. Each is told only its own part. */
  form?: ReadonlyMap<string, FormEntries> | undefined;
  /** Throws to end the chain, or returns to skip the handler. */
  onFailure(error: PlugpenError, absent: boolean): void;
}

export interface ChainEnd {
  /** In a filter, the last is the final value, and there is none if no handler succeeded. */
  values: unknown[];
  stoppedBy: string | undefined;
}

/** Takes a value through a list of plugins, in as few trips as their runners allow. */
export async function runChain(
  supervisor: Supervisor,
  chain: Chain,
  input: unknown,
): Promise<ChainEnd> {
  const { plugins, mode, schema, lineage, form } = chain;
  const end: ChainEnd = { values: [], stoppedBy: undefined };
  const encoded = encodeParted(input, chain.limits, snapshot);
  let value = encoded;
  const user = lineage?.user;
  // A schema lives in the application, and a user's settings and a form differ by plugin.
  const byStep =
    schema !== undefined ||
    form !== undefined ||
    (user !== undefined && plugins.some(({ program }) => program.readUserSettings));

  for (let at = 0; at < plugins.length && end.stoppedBy === undefined;) {
    const userSettings =
      byStep && user !== undefined
        ? await plugins[at]?.program.readUserSettings?.(user)
        : undefined;
    const own = form && (form.get(plugins[at]?.name ?? '') ?? []);
    if (lineage || chain.fields || own) chain.context = contextOf(chain, userSettings, own);
    const reach = byStep ? plugins.slice(0, at + 1) : plugins;
    const beganAt = performance.now();
    const reached = await supervisor.trip(reach, at, value, chain);
    tallyTrip(plugins, at, reached, beganAt);
    const from = at;
    at += reached.advanced;
    end.stoppedBy = reached.stoppedBy?.name;

    for (const result of reached.results) {
      try {
        const output = schema ? await checked(result, schema, chain) : decoded(result);
        if (mode === 'filter') value = schema ? encode(output, chain.limits) : result.value;
        if (chain.senders || (mode === 'filter' && at < plugins.length))
          noteSenders(chain, plugins.slice(from, reached.error ? at - 1 : at));
        if (mode === 'collect') end.values.push(output);
        else end.values[0] = output;
      } catch (error) {
        if (!(error instanceof PlugpenError)) throw error;
        if (reached.stoppedBy === result.plugin) end.stoppedBy = undefined;
        chain.onFailure(error, false);
      }
    }
    if (reached.error) chain.onFailure(reached.error, reached.absent ?? false);
    if (mode === 'first' && end.values.length > 0) break;
  }
  release(bytesOf(encoded));
  return end;
}

/** Calls one handler of one plugin, and rejects if it fails. */
export async function callPlugin(
  supervisor: Supervisor,
  plugin: Plugin,
  call: Call,
  input: unknown,
): Promise<unknown> {
  const chain = { ...call, plugins: [plugin], limits: plugin.valueLimits, onFailure: rethrow };
  return (await runChain(supervisor, chain, input)).values[0];
}

/** Only where the result becomes an input. A filter's trip gives one result for all its steps. */
function noteSenders(chain: Chain, answered: Plugin[]): void {
  if (chain.mode !== 'filter' && chain.mode !== 'answer') return;
  (chain.senders ??= []).push(...answered.map(({ name }) => name));
}

function contextOf(
  { fields, lineage, limits }: Chain,
  userSettings: CallFields['userSettings'],
  form: FormEntries | undefined,
): Encoded {
  const all: CallFields = { ...fields, user: lineage?.user, depth: lineage?.depth, userSettings };
  if (form) all.form = form;
  return encode(all, { size: limits.size + CONTEXT_SIZE, depth: limits.depth + CONTEXT_DEPTH });
}

function rethrow(error: PlugpenError): never {
  throw error;
}

function decoded({ plugin, value }: Result): unknown {
  try {
    checkBounds(value, plugin.valueLimits);
    return decodeOwned(value);
  } catch (error) {
    if (!(error instanceof PlugpenError)) throw error;
    const message = `The plugin "${plugin.name}" sent a bad result: ${error.message}`;
    throw new PlugpenError(error.code, message, { plugin: plugin.name });
  }
}

async function checked(result: Result, schema: Schema, call: Call): Promise<unknown> {
  const outcome = await validate(schema, decoded(result));
  if ('value' in outcome) return outcome.value;
  const { name } = result.plugin;
  const message = `The plugin "${name}" gave a wrong result in ${handlerName(call.target)}: ${outcome.problem}`;
  throw new PlugpenError('RESULT_INVALID', message, { plugin: name });
}
