import type { HookContext, Log, Storage } from '../context.ts';
import { log } from './console.ts';
import { session } from './session.ts';
import { createStorage } from './storage.ts';

/** The `ctx` of one call. Its parts are made on first use, and may be destructured. */
export class CallContext implements HookContext {
  readonly #call: number;
  #storage: Storage | undefined;
  #stopped = false;

  constructor(call: number) {
    this.#call = call;
  }

  static stopped(context: CallContext): boolean {
    return context.#stopped;
  }

  get plugin(): HookContext['plugin'] {
    return { name: session.setup.name, version: session.setup.version };
  }

  get storage(): Storage {
    return (this.#storage ??= createStorage(this.#call));
  }

  get log(): Log {
    return log;
  }

  get stopChain(): () => void {
    return () => {
      this.#stopped = true;
    };
  }
}
