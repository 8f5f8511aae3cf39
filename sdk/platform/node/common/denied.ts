import { PlugpenError } from '../../../guest/core.ts';
import { denialHints, type DenialKind } from '../../../wire/denials.ts';

const SERVER = /^(?:create(?:Secure)?Server|(?:Http2)?Server(?:Request|Response)?)$/;

type Members = Record<string, object>;

/**
 * Stand-ins for exports that need authority. Each can be subclassed, wrapped or promisified while a
 * package loads, and throws when it is called or constructed.
 */
export function denied(module: string, kind: DenialKind, names: string): Members {
  return standIns(names, (name) => {
    throw denial(module, name, kind);
  });
}

/** Like `denied`, for functions that return promises. */
export function deniedAsync(module: string, kind: DenialKind, names: string): Members {
  return standIns(names, (name) => Promise.reject(denial(module, name, kind)));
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

function denial(module: string, name: string, kind: DenialKind): PlugpenError {
  const hint = denialHints[SERVER.test(name) ? 'listen' : kind];
  const message = `A plugin cannot use ${name} of node:${module}. ${hint}`;
  return new PlugpenError('PERMISSION_DENIED', message, { hint });
}
