import { setTimeout as sleep } from 'node:timers/promises';
import { decode } from '../../sdk/codec/decode.ts';
import type { Encoded } from '../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { envelopeLimits } from '../../sdk/limits.ts';
import { parseOrThrow } from '../../sdk/parse.ts';
import type { Request, Serve } from '../supervisor/request.ts';
import type { Plugin } from '../supervisor/plugin.ts';
import { trace } from '../tracing.ts';
import type { Capability, Method } from './capability.ts';

/** Reading one plugin's requests may take a third of the application's thread, after a burst. */
const THREAD_SHARE = 1 / 3;
const BURST_MS = 100;

/** Routes requests to capabilities, once their arguments and the plugin's permission are checked. */
export function serveCapabilities(...capabilities: Capability[]): Serve {
  const methods = new Map(capabilities.flatMap((capability) => Object.entries(capability)));
  const paidUpAt = new WeakMap<Plugin, number>();
  return (request) => {
    const startedAt = performance.now();
    const reply = serve(methods.get(request.method), request);
    const now = performance.now();
    const due =
      Math.max(paidUpAt.get(request.plugin) ?? 0, startedAt) + (now - startedAt) / THREAD_SHARE;
    paidUpAt.set(request.plugin, due);
    // A reply that is held back also holds back the plugin's next request.
    const delay = due - now - BURST_MS;
    return delay > 0 ? reply.finally(() => sleep(delay, undefined, { ref: false })) : reply;
  };
}

async function serve(method: Method | undefined, request: Request): Promise<Encoded> {
  const { manifest, limits } = request.plugin.program;
  if (!method) throw new PlugpenError('PERMISSION_DENIED', 'The host offers no such capability.');
  const decoded = decode(request.args, envelopeLimits(limits));
  const args = parseOrThrow(method.args, decoded, 'ARGUMENT_INVALID', request.method);
  const missing = method.missing(manifest, args);
  if (missing !== undefined) {
    throw new PlugpenError('PERMISSION_DENIED', `The plugin lacks the permission ${missing}.`);
  }
  const context = { plugin: manifest.name, method: request.method };
  return trace.capability(context, () => method.serve(args, request));
}
