import { LAUNCH_FAILED } from '../../../sdk/wire/messages.ts';
import { hostClosed } from '../../ground/errors.ts';
import type { Observer } from '../observer.ts';
import type { Plugin } from '../plugin.ts';
import type { Serve } from '../request.ts';
import type { Confinement } from '../runners/confinement.ts';
import { nextId } from '../runners/instance.ts';
import type { RunnerDeath } from '../runners/runner-process.ts';
import { Runner } from '../runners/runner.ts';
import type { Runtime } from '../runtime/types.ts';

/** Suspects are spread over at most this many runners. Another crash splits its group again. */
const MAX_GROUPS = 6;
const CONFINE_MS = 10_000;
const SUSPICION_MS = 60_000;

export interface PoolOptions {
  locateRuntime(): Promise<Runtime>;
  valueSize: number;
  serve: Serve;
  observer: Observer;
  confinement: Confinement;
  idleMs: number | undefined;
}

/** Decides which runner a plugin goes into, and starts runners as they are needed. */
export class Pool {
  /** Hears when plugins come to be kept apart. */
  onSuspicion: (() => void) | undefined;
  readonly #options: PoolOptions;
  readonly #runners = new Map<string, Runner>();
  readonly #suspects = new WeakMap<Plugin, { group: string; until: number }>();
  readonly #confined = new WeakMap<Runner, Promise<void>>();
  #runtime: Promise<Runtime> | undefined;
  #closed = false;

  constructor(options: PoolOptions) {
    this.#options = options;
  }

  get runners(): Runner[] {
    return [...this.#runners.values()];
  }

  async runnerFor(plugin: Plugin): Promise<Runner> {
    const runtime = await (this.#runtime ??= this.#options.locateRuntime()).catch(
      (error: unknown) => {
        this.#runtime = undefined;
        throw error;
      },
    );
    for (;;) {
      if (this.#closed) throw hostClosed();
      const place = this.#placeOf(plugin);
      const runner = this.#runners.get(place) ?? this.#start(place, runtime);
      // No plugin's code goes to a runner before it has said that it is confined.
      await this.#confined.get(runner);
      if (!runner.doomed) return runner;
      await runner.process.gone();
    }
  }

  suspects(plugin: Plugin): boolean {
    return this.#suspects.has(plugin);
  }

  /** Whether a plugin is being kept apart for a suspicion that has run out. */
  cleared(plugin: Plugin): boolean {
    const until = this.#suspects.get(plugin)?.until ?? Infinity;
    return performance.now() > until && this.#suspects.delete(plugin);
  }

  async close(): Promise<void> {
    this.#closed = true;
    const { runners } = this;
    for (const { process } of runners) process.kill('closed', 'the host closed');
    await Promise.all(runners.map(({ process }) => process.death));
  }

  #placeOf(plugin: Plugin): string {
    const { isolation, trial, inspector } = plugin.program;
    if (inspector) return `inspected ${plugin.name}`;
    if (isolation === 'process') {
      return `${trial ? 'trial of' : 'own'} ${plugin.name}`;
    }
    return this.#suspects.get(plugin)?.group ?? (trial ? 'trials' : 'shared');
  }

  #start(place: string, runtime: Runtime): Runner {
    const koffi = this.#options.confinement.prepare();
    const runner = new Runner({
      koffi,
      ...this.#options,
      runtime,
      alone: /^(?:own|inspected) /.test(place),
      inspected: place.startsWith('inspected '),
      temporary: place !== 'shared' || this.#options.idleMs !== undefined,
      onGone: (suspects) => {
        this.#runners.delete(place);
        this.#separate(suspects);
      },
    });
    this.#runners.set(place, runner);
    if (koffi !== undefined) this.#confined.set(runner, this.#confine(runner, koffi));
    return runner;
  }

  /** One that fails is ended, and the next starts as the option `confinement` says. */
  async #confine(runner: Runner, koffi: string): Promise<void> {
    const problem = await runner.process.call('confine', { koffi }, [], CONFINE_MS).then(
      ({ head }) => head.problem,
      (death: RunnerDeath) => {
        const failedToLaunch =
          death.reason === 'unstarted' && death.message.includes(LAUNCH_FAILED);
        if (!failedToLaunch) throw death;
        return death.message.slice(death.message.indexOf(LAUNCH_FAILED)).split('\n')[0];
      },
    );
    if (problem === undefined) return;
    this.#options.confinement.failed(problem);
    runner.doomed = true;
    runner.process.kill('closed', problem);
  }

  #separate(plugins: Plugin[]): void {
    const inquiry = nextId();
    const until = performance.now() + SUSPICION_MS;
    for (const [index, plugin] of plugins.entries()) {
      this.#suspects.set(plugin, { group: `suspects ${inquiry}.${index % MAX_GROUPS}`, until });
    }
    if (plugins.length > 0) this.onSuspicion?.();
  }
}
