import { type Method, requestTypes } from '../../sdk/capabilities/index.ts';
import { decode } from '../../sdk/codec/decode.ts';
import type { Encoded } from '../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { envelopeLimits } from '../../sdk/limits.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import { trace } from '../ground/tracing.ts';
import type { Work } from '../ground/work.ts';
import type { Plugin } from '../sandbox/plugin.ts';
import type { PluginRequest, Serve } from '../sandbox/request.ts';
import type { Handlers } from './handlers.ts';

/** Reading one plugin's requests may take a third of the application's thread, after a burst. */
const THREAD_SHARE = 1 / 3;
const BURST_MS = 100;

/** Routes requests to capabilities, once their arguments and the plugin's permission are checked. */
export function serveRequests(handlers: Handlers, work: Work): Serve {
  const paidUpAt = new WeakMap<Plugin, number>();
  return (request) => {
    const startedAt = performance.now();
    const reply = serve(handlers, request);
    const now = performance.now();
    const due =
      Math.max(paidUpAt.get(request.plugin) ?? 0, startedAt) + (now - startedAt) / THREAD_SHARE;
    paidUpAt.set(request.plugin, due);
    // A reply that is held back also holds back the plugin's next request.
    const delay = due - now - BURST_MS;
    return delay > 0 ? reply.finally(() => work.pause(delay)) : reply;
  };
}

async function serve(handlers: Handlers, request: PluginRequest): Promise<Encoded> {
  const { manifest, limits } = request.plugin.program;
  const type = requestTypes.get(request.method);
  if (!type) throw new PlugpenError('PERMISSION_DENIED', 'The host offers no such capability.');
  const decoded = decode(request.args, envelopeLimits(limits));
  const args = parseOrThrow(type.args, decoded, 'ARGUMENT_INVALID', request.method);
  const missing = type.missing(manifest, args);
  if (missing !== undefined) {
    throw new PlugpenError('PERMISSION_DENIED', `The plugin lacks the permission ${missing}.`);
  }
  const context = { plugin: manifest.name, method: request.method };
  return trace.capability<Encoded>(context, () =>
    handlers[request.method as Method](args as never, request),
  );
}
