import { decode } from '../../sdk/codec/decode.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { envelopeLimits } from '../../sdk/limits.ts';
import { parseOrThrow } from '../../sdk/parse.ts';
import type { Serve } from '../supervisor/observer.ts';
import type { Capability } from './capability.ts';

/** Routes requests to capabilities, once their arguments and the plugin's permission are checked. */
export function serveCapabilities(...capabilities: Capability[]): Serve {
  const methods = new Map(capabilities.flatMap((capability) => Object.entries(capability)));
  return async (request) => {
    const { manifest, limits } = request.plugin.program;
    const method = methods.get(request.method);
    if (!method) throw new PlugpenError('PERMISSION_DENIED', 'The host offers no such capability.');
    const decoded = decode(request.args, envelopeLimits(limits));
    const args = parseOrThrow(method.args, decoded, 'ARGUMENT_INVALID', request.method);
    const missing = method.missing(manifest, args);
    if (missing === undefined) return method.serve(args, request);
    throw new PlugpenError('PERMISSION_DENIED', `The plugin lacks the permission ${missing}.`);
  };
}
