import { install, type InstallOptions } from './lifecycle/install.ts';
import type { Plan } from './lifecycle/plan.ts';
import { switchState } from './lifecycle/states.ts';
import { uninstall, type UninstallReport } from './lifecycle/uninstall.ts';
import type { Parts } from './parts.ts';
import { Authority, type Operation } from './policy/callers.ts';
import { trace } from './tracing.ts';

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
    return this.#do('install', spec, () => install(this.#parts, this.#authority, spec, options));
  }

  /** Stops a plugin and removes everything of it. */
  uninstall(name: string): Promise<UninstallReport> {
    return this.#do('uninstall', name, () => uninstall(this.#parts, name));
  }

  /** Lets a disabled or quarantined plugin take calls again. */
  enable(name: string): Promise<void> {
    return this.#do('enable', name, () => switchState(this.#parts, name, 'enabled'));
  }

  /** Stops a plugin and leaves it out of all hooks. Its data stays. */
  disable(name: string): Promise<void> {
    return this.#do('disable', name, () => switchState(this.#parts, name, 'disabled'));
  }

  #do<T>(operation: Operation, subject: string, work: () => Promise<T>): Promise<T> {
    const { caller } = this.#authority;
    return this.#parts.work.run(() =>
      trace.manage({ caller, operation, subject }, async () => {
        this.#authority.requireOperation(operation);
        return work();
      }),
    );
  }
}
