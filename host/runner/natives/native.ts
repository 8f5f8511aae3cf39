/**
 * A function of the runner's Node that plugins can use. Its arguments are hostile, so it checks
 * them itself. A synchronous one blocks every plugin in the runner, so it must refuse work that could
 * take more than some tens of milliseconds; an asynchronous one runs on Node's thread pool, and must
 * refuse what could take more than a few seconds. It may keep no state. Work that gets round such a
 * bound is still charged as it runs, and ends with the runner if it outlasts its isolate.
 */
export type Native = (args: unknown) => unknown;

export interface Natives {
  sync: Record<string, Native>;
  async: Record<string, Native>;
}
