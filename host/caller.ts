import { install, type InstallOptions } from './lifecycle/install.ts';
import type { Plan } from './lifecycle/plan.ts';
import { uninstall, type UninstallReport } from './lifecycle/uninstall.ts';
import type { Parts } from './parts.ts';
import { Authority, type Operation } from './policy/callers.ts';

/** Manages plugins under one name, with the rights that policy gives that name. */
export class Caller {
  readonly #parts: Parts;
  readonly #authority: Authority;

  /** @internal */
  constructor(parts: Parts, name: string) {
    this.#parts = parts;
    this.#authority = new Authority(name, parts.options.policy.callers);
  }

  /** Installs `name@range` from a registry, or a folder or .tgz, and gives the plan it followed. */
  install(spec: string, options: InstallOptions = {}): Promise<Plan> {
    return this.#do('install', () => install(this.#parts, this.#authority, spec, options));
  }

  /** Stops a plugin and removes everything of it. */
  uninstall(name: string): Promise<UninstallReport> {
    return this.#do('uninstall', () => uninstall(this.#parts, name));
  }

  #do<T>(operation: Operation, work: () => Promise<T>): Promise<T> {
    return this.#parts.work.run(() => {
      this.#authority.requireOperation(operation);
      return work();
    });
  }
}
