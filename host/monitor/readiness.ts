import { messageOf } from '../../sdk/errors.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { Follower } from '../catalog/follower.ts';
import { EMPTY_PROGRAM } from '../dispatch/settings.ts';
import { waitAtMost } from '../ground/deadline.ts';
import type { Work } from '../ground/work.ts';
import { Plugin } from '../sandbox/plugin.ts';
import type { Supervisor } from '../sandbox/supervisor/supervisor.ts';
import type { Database } from '../store/sql/database.ts';
import { FORMAT, tooNew } from '../store/sql/schema.ts';
import type { Health, HealthCheck } from './health.ts';

const ANSWER_MS = 2000;
/** A trial starts a process, and anyone may probe, so its outcome stands for a while. */
const TRIAL_STANDS_MS = { passed: 60_000, failed: 5000 };

interface Needs {
  work: Work;
  database: Database;
  supervisor: Supervisor;
  catalog: Catalog;
  follower: Follower;
}

interface View {
  waitMs?: number;
  /** Which plugins may be told of. */
  sees?: (plugin: string) => boolean;
  /** The words for a failure. */
  explain?: (error: unknown) => string;
}

type Outcome = { ok: true; detail: string } | { ok: false; error: unknown };

/** Checks a host. Probes that overlap share their work, so none piles up on a store that hangs. */
export class Readiness {
  readonly #needs: Needs;
  #reading: Promise<Outcome> | undefined;
  #trying: Promise<Outcome> | undefined;
  #tried: { outcome: Outcome; until: number } | undefined;

  constructor(needs: Needs) {
    this.#needs = needs;
  }

  /** Never rejects, and takes no longer than `waitMs`. */
  async check(view: View = {}): Promise<Health> {
    const { waitMs = ANSWER_MS, sees = () => true, explain = messageOf } = view;
    const { work, catalog } = this.#needs;
    const found: Partial<Record<'store' | 'runtime', Outcome>> = {};
    if (!work.closed) {
      const store = this.#store().then((outcome) => (found.store = outcome));
      const runtime = this.#runtime().then((outcome) => (found.runtime = outcome));
      await waitAtMost(waitMs, Promise.all([store, runtime]));
    }
    if (work.closed)
      return { ready: false, checks: [{ name: 'host', ok: false, detail: 'The host is closed.' }] };

    const checkOf = (name: HealthCheck['name'], outcome: Outcome | undefined): HealthCheck => {
      if (!outcome) return { name, ok: false, detail: `No answer within ${waitMs} ms.` };
      return { name, ok: outcome.ok, detail: outcome.ok ? outcome.detail : explain(outcome.error) };
    };
    const vital = [
      checkOf('host', { ok: true, detail: 'The host is open.' }),
      checkOf('store', found.store),
      // A busy machine may be slow to repeat a trial, which is no reason to take it out of service.
      checkOf('runtime', found.runtime ?? this.#tried?.outcome),
    ];
    return { ready: vital.every(({ ok }) => ok), checks: [...vital, checkPlugins(catalog, sees)] };
  }

  #store(): Promise<Outcome> {
    return (this.#reading ??= outcomeOf(readStore(this.#needs)).finally(
      () => (this.#reading = undefined),
    ));
  }

  async #runtime(): Promise<Outcome> {
    const { catalog, supervisor } = this.#needs;
    if (catalog.all().some(({ plugin }) => supervisor.pidOf(plugin) !== undefined))
      return this.#remember({ ok: true, detail: 'Plugins are running.' }, 0);
    if (this.#tried && performance.now() < this.#tried.until) return this.#tried.outcome;
    return (this.#trying ??= outcomeOf(tryRuntime(supervisor)).then((outcome) => {
      this.#trying = undefined;
      return this.#remember(outcome, TRIAL_STANDS_MS[outcome.ok ? 'passed' : 'failed']);
    }));
  }

  #remember(outcome: Outcome, standsMs: number): Outcome {
    this.#tried = { outcome, until: performance.now() + standsMs };
    return outcome;
  }
}

function outcomeOf(check: Promise<string>): Promise<Outcome> {
  return check.then(
    (detail) => ({ ok: true, detail }),
    (error: unknown) => ({ ok: false, error }),
  );
}

async function readStore({ database, follower }: Needs): Promise<string> {
  const format = await database.readFormat(database);
  if (format > FORMAT) throw tooNew(format);
  await follower.glance();
  return 'The store answers.';
}

async function tryRuntime(supervisor: Supervisor): Promise<string> {
  const trial = new Plugin(EMPTY_PROGRAM);
  try {
    await supervisor.start(trial);
    return 'A runner starts and runs an isolate.';
  } finally {
    await supervisor.remove(trial);
  }
}

/** A disabled plugin is as somebody wanted it, and so no fault. */
function checkPlugins(catalog: Catalog, sees: (plugin: string) => boolean): HealthCheck {
  const seen = catalog.all().filter(({ record }) => sees(record.name));
  const enabled = seen.filter(({ status }) => status.state === 'enabled');
  const faults = seen
    .filter(({ status }) => status.state === 'quarantined' || status.state === 'inactive')
    .map(({ record, status }) => `"${record.name}" is ${status.state}.`);
  const detail = [`${enabled.length} of ${seen.length} enabled.`, ...faults].join(' ');
  return { name: 'plugins', ok: faults.length === 0, detail };
}
