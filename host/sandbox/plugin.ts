import type { Settings } from '../../sdk/api/settings.ts';
import type { ValueLimits } from '../../sdk/codec/encoded.ts';
import type { PlugpenError } from '../../sdk/errors.ts';
import { type Limits, valueLimits } from '../../sdk/limits.ts';
import { buildAskedFor } from '../../sdk/manifest/builds.ts';
import type { Manifest } from '../../sdk/manifest/manifest.ts';
import type { GuestSetup } from '../../sdk/wire/messages.ts';
import type { Isolation } from '../ground/options/options.ts';
import type { Inspector } from './inspector.ts';
import { Stacks } from './stacks.ts';

/** What the supervisor needs in order to run a plugin. */
export interface Program {
  manifest: Manifest;
  limits: Limits;
  isolation: Isolation;
  /** Where its storage is. Empty for code that has none. */
  space: string;
  /** A run of lifecycle functions, apart from the plugins that serve calls. It has no `start`. */
  trial?: boolean;
  readCode(): Promise<string>;
  readMap?: (() => Promise<string | undefined>) | undefined;
  /** Its `ctx.secrets`: placeholders, and the values of those that are readable. */
  readSecrets?(): Promise<GuestSetup['secrets']>;
  settings?: { supplied: Settings; saved: Settings };
  /** Present if its manifest has settings for users. */
  readUserSettings?: ((user: string) => Promise<Settings>) | undefined;
  /** The plugins that start before it and stop after it. */
  requirements?(): Plugin[];
  /** With one, it has a runner of its own. */
  inspector?: Inspector;
}

/** One version of a plugin with one configuration. Any change makes a new one. */
export class Plugin {
  readonly name: string;
  readonly program: Program;
  readonly valueLimits: ValueLimits;
  readonly stacks: Stacks;
  /** Why it takes no calls, if it does not. */
  readonly refusal: PlugpenError | undefined;
  /** Set while it is being replaced or removed. Calls wait for it, then go to what it gives. */
  successor: Promise<Plugin | undefined> | undefined;
  /** Calls that wait for it to start or to be replaced. */
  waiting = 0;
  /** Whether one of its direct turns took too long. */
  wasCut = false;
  #passOn: ((next: Plugin | undefined) => void) | undefined;

  constructor(program: Program, refusal?: PlugpenError) {
    this.refusal = refusal;
    this.name = program.manifest.name;
    this.program = program;
    this.valueLimits = valueLimits(program.limits);
    this.stacks = new Stacks(program.readMap);
  }

  /**
   * One that starts with the application is meant to keep running, and a cut would restart it. One
   * that paused on the runner's main thread could not be told to resume.
   */
  get mayBeDirect(): boolean {
    const { manifest, inspector } = this.program;
    return !this.wasCut && !inspector && manifest.plugpen.activation !== 'startup';
  }

  async readSetup(): Promise<GuestSetup> {
    const { manifest, limits, trial, settings = { supplied: {}, saved: {} } } = this.program;
    const { plugpen } = manifest;
    const inputs = Object.entries(plugpen.actions).flatMap(([name, { input }]) =>
      input ? [[name, input] as const] : [],
    );
    return {
      name: this.name,
      version: manifest.version,
      limits,
      settings: { ...settings, schema: plugpen.settings, strict: !trial },
      asNode: buildAskedFor(plugpen.builds, '*') === 'node',
      inspected: this.program.inspector !== undefined,
      secrets: (await this.program.readSecrets?.()) ?? {},
      userSettings: plugpen.userSettings,
      inputs: Object.fromEntries(inputs),
    };
  }

  /** Makes new calls wait until `passOn`. */
  suspend(): void {
    this.successor ??= new Promise((resolve) => (this.#passOn = resolve));
  }

  passOn(next: Plugin | undefined): void {
    this.#passOn?.(next);
  }
}
