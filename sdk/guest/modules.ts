/** Supplies modules and globals from the platform, each loaded on first use. */
import { definePlugin } from '../api/plugin.ts';
import { textOf } from '../codec/encoded.ts';
import { PlugpenError } from '../errors.ts';
import { own } from '../parsing/own.ts';
import { nodeGlobals, nodeModules } from '../platform/node.ts';
import { replacedPackages } from '../platform/packages.ts';
import { webGlobals } from '../platform/web.ts';
import { CORE_UNIT, FromGuest, UNIT_PREFIX } from '../wire/messages.ts';
import { ask } from './port.ts';
import * as core from './core.ts';

interface Unit {
  exports: Record<string, unknown>;
}

// oxlint-disable-next-line no-eval -- It runs the platform's own code, inside the isolate.
const evaluate = globalThis.eval;
const sdk = { definePlugin, PlugpenError };
const units = new Map<string, Unit>([[CORE_UNIT, { exports: core }]]);

/** The `require` of a plugin's bundle. */
export function requireModule(specifier: string): unknown {
  if (specifier === 'plugpen/sdk') return sdk;
  const name = String(specifier).replace(/^node:/, '');
  const unit = own(nodeModules, name) ?? own(replacedPackages, specifier);
  if (unit !== undefined) return loadUnit(unit).default;
  return (loadUnit('node/rare-modules').load as typeof requireModule)(specifier);
}

export function installGlobals(): void {
  for (const [unit, names] of [...Object.entries(webGlobals), ...Object.entries(nodeGlobals)]) {
    for (const name of names) {
      // A ponyfill assigns to an object that inherits from the global one, which must not change.
      const set = function (this: object | void, value: unknown): unknown {
        Reflect.defineProperty(this ?? globalThis, name, {
          value,
          writable: true,
          configurable: true,
        });
        return value;
      };
      Object.defineProperty(globalThis, name, {
        get: () => set(loadUnit(unit)[name]),
        set,
        configurable: true,
      });
    }
  }
}

export function loadUnit(name: string): Unit['exports'] {
  let unit = units.get(name);
  if (unit) return unit.exports;
  units.set(name, (unit = { exports: {} }));
  try {
    evaluate(textOf(ask(FromGuest.unit, name, '')))(requireInUnit, unit);
  } catch (error) {
    units.delete(name);
    throw error;
  }
  return unit.exports;
}

function requireInUnit(specifier: string): unknown {
  return specifier.startsWith(UNIT_PREFIX)
    ? loadUnit(specifier.slice(UNIT_PREFIX.length))
    : requireModule(specifier);
}
