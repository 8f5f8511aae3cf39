import { PlugpenError } from '../../../guest/core.ts';

export const USE_FETCH = 'Use fetch, with the host named in permissions.network.';
export const USE_STORAGE = 'Use ctx.storage, or import the file so that it is bundled.';
export const USE_OWN_CODE = "Do the work in the plugin's own JavaScript or WebAssembly.";

type Members = Record<string, object>;

/**
 * Stand-ins for exports that need authority. Each can be subclassed, wrapped or promisified while a
 * package loads, and throws when it is called or constructed.
 */
export function denied(module: string, hint: string, names: string): Members {
  return standIns(names, (name) => {
    throw denial(module, name, hint);
  });
}

/** Like `denied`, for functions that return promises. */
export function deniedAsync(module: string, hint: string, names: string): Members {
  return standIns(names, (name) => Promise.reject(denial(module, name, hint)));
}

function standIns(names: string, refuse: (name: string) => unknown): Members {
  const members: Members = {};
  for (const name of names.split(/\s+/)) {
    const standIn = function (): unknown {
      return refuse(name);
    };
    members[name] = Object.defineProperty(standIn, 'name', { value: name });
  }
  return members;
}

function denial(module: string, name: string, hint: string): PlugpenError {
  const message = `A plugin cannot use ${name} of node:${module}. ${hint}`;
  return new PlugpenError('PERMISSION_DENIED', message, { hint });
}
