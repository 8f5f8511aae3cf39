import { type Limits, MB } from '../../limits.ts';
import { guardBuffers } from './buffers.ts';
import { guardIntl } from './intl.ts';
import { guardConstructor, replace } from './intrinsics.ts';
import { guardWebAssembly } from './wasm.ts';

/** Closes the ways around an isolate's limits that the language itself offers. */
export function installGuards(limits: Limits): void {
  hideCallers();
  guardBuffers();
  guardIntl();
  guardWebAssembly(limits.memoryMb * MB);

  // These would run code in turns that the runner did not start, or block where it cannot see.
  // The language lets an engine never call a finalizer.
  guardConstructor(globalThis, 'FinalizationRegistry', (real) => real([(): void => {}]));
  Reflect.deleteProperty(Atomics, 'waitAsync');
  replace(Atomics, 'wait', () => {
    throw new TypeError('Atomics.wait cannot be called in a plugin.');
  });
}

/** A structured stack trace would otherwise hand out the real functions behind the guards. */
function hideCallers(): void {
  Error.prepareStackTrace = (_, sites) => sites[0];
  const callSite = Object.getPrototypeOf(new Error().stack) as object;
  Reflect.deleteProperty(Error, 'prepareStackTrace');
  for (const name of ['getFunction', 'getThis']) replace(callSite, name, () => undefined);
}
