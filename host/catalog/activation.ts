import { PlugpenError } from '../../sdk/errors.ts';
import type { Notifications } from '../ground/notifications.ts';
import type { Work } from '../ground/work.ts';
import type { Supervisor } from '../sandbox/supervisor/supervisor.ts';
import type { Catalog } from './catalog.ts';

interface Needs {
  catalog: Catalog;
  supervisor: Supervisor;
  notifications: Notifications;
  work: Work;
}

/** After a crash, so that a plugin which crashes at once cannot take a core by restarting. */
const RESTART_MS = 100;

/** Keeps running the plugins whose manifests ask to start with the application. */
export class Activation {
  readonly #needs: Needs;
  #active = false;

  constructor(needs: Needs) {
    this.#needs = needs;
    needs.catalog.onChange((name) => this.restart(name, 0));
  }

  async start(): Promise<void> {
    this.#active = true;
    await Promise.all(this.#needs.catalog.all().map(({ record }) => this.#ensure(record.name)));
  }

  restart(name: string, delayMs = RESTART_MS): void {
    if (this.#active && this.#wanted(name))
      this.#needs.work.later(delayMs, () => this.#ensure(name));
  }

  #wanted(name: string): boolean {
    const installed = this.#needs.catalog.find(name);
    return (
      installed?.status.state === 'enabled' &&
      installed.record.manifest.plugpen.activation === 'startup'
    );
  }

  async #ensure(name: string): Promise<void> {
    const { catalog, supervisor, notifications } = this.#needs;
    if (!this.#wanted(name)) return;
    await supervisor.start(catalog.require(name).plugin).catch((error: unknown) => {
      if (error instanceof PlugpenError && error.code !== 'HOST_CLOSED' && this.#wanted(name))
        notifications.emit('pluginError', error);
    });
  }
}
