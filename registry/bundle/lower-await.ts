/** `AsyncLocalStorage` follows `then`, but nothing can make it follow the engine's own `await`. */
import { transform } from 'esbuild';

/** Code with its source map, as esbuild writes that. */
export interface Mapped {
  code: string;
  map: string;
}

export function usesAsyncStores(code: string): boolean {
  return code.includes('AsyncLocalStorage') && code.includes('async_hooks');
}

/**
 * Turns each `await` into a call of `then`. It is a pass of its own since esbuild cannot lower
 * `await` at the top of a module, which by now is inside a function.
 */
export function lowerAwait({ code, map }: Mapped): Promise<Mapped> {
  const inlined = Buffer.from(map).toString('base64');
  return transform(`${code}\n//# sourceMappingURL=data:application/json;base64,${inlined}`, {
    target: 'node24',
    supported: { 'async-await': false, 'async-generator': false, 'for-await': false },
    sourcemap: 'external',
    sourcesContent: false,
    logLevel: 'silent',
  });
}
