import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { OWN_FILE, SANDBOX_DIR } from '../../../registry/own-files.ts';
import { PlugpenError } from '../../../sdk/errors.ts';
import type { ConfinementMode } from '../../ground/options/options.ts';

/** The folder of koffi's addon, or the reason why this system cannot confine a runner. */
export type Means = { koffi: string } | { problem: string };

export function meansOfConfinement({
  platform,
  arch,
}: { platform: string; arch: string } = process): Means {
  if (platform !== 'linux' || (arch !== 'x64' && arch !== 'arm64'))
    return {
      problem: `there is no confinement on ${platform}-${arch}, only on Linux for x64 and arm64`,
    };
  const name = `@koromix/koffi-linux-${arch}`;
  try {
    return { koffi: path.dirname(createRequire(OWN_FILE).resolve(`${name}/package.json`)) };
  } catch {
    return { problem: `the optional dependency ${name} is not installed` };
  }
}

/** Whether a host's runners are confined by the kernel, and what follows if they cannot be. */
export class Confinement {
  readonly #mode: ConfinementMode;
  readonly #warn: (message: string) => void;
  #known: Means | undefined;
  #warned = false;

  constructor(mode: ConfinementMode, warn: (message: string) => void, means?: Means) {
    this.#mode = mode;
    this.#warn = warn;
    this.#known = mode === 'off' ? { problem: "the option confinement is 'off'" } : means;
  }

  get #means(): Means {
    return (this.#known ??= meansOfConfinement());
  }

  /** As far as the runners so far have shown. */
  get description(): string {
    const means = this.#means;
    return 'koffi' in means
      ? 'Runners are confined by a seccomp filter.'
      : `Runners are NOT confined: ${means.problem}.`;
  }

  /** The folder for the next runner to confine itself with. Throws if none may start without. */
  prepare(): string | undefined {
    const means = this.#means;
    if ('koffi' in means) return means.koffi;
    if (this.#mode === 'required') {
      throw new PlugpenError(
        'RUNTIME_UNAVAILABLE',
        `Confinement is required, but ${means.problem}.`,
        {
          hint: "Use Linux with seccomp, and install optional dependencies. Or set confinement to 'auto'.",
        },
      );
    }
    if (this.#mode === 'auto' && !this.#warned)
      this.#warn(`${this.description} An escape from V8 would have the rights of this user.`);
    this.#warned = true;
    return undefined;
  }

  /** A runner could not confine itself, so the next ones will not try. */
  failed(problem: string): void {
    this.#known = { problem };
  }
}

/** Node's arguments for a process that is to confine itself, from those that it would have had. */
export function launched(args: string[], koffi: string | undefined): string[] {
  if (koffi === undefined) return args;
  return ['--no-warnings', path.join(SANDBOX_DIR, 'launcher.cjs'), koffi, ...args];
}

/** So that a kernel which is short of memory picks a runner before the application. */
export function offerToOomKiller(pid: number | undefined): void {
  try {
    if (process.platform === 'linux') writeFileSync(`/proc/${pid}/oom_score_adj`, '1000');
  } catch {
    // The process is gone, or /proc is read-only.
  }
}
