import { messageOf, PlugpenError } from '../../../sdk/errors.ts';
import { damageOf } from '../../catalog/damage.ts';
import { EMPTY_PROGRAM } from '../../dispatch/settings.ts';
import { REINSTALL } from '../../store/damage.ts';
import { readKept } from '../../store/spaces.ts';
import type { Operation } from '../access/operation.ts';
import { checkExports } from '../change/4-trial.ts';

/** The outcome of one of the checks of `doctor`. */
export interface DoctorFinding {
  check: 'runtime' | 'store' | 'bundles' | 'leftovers';
  ok: boolean;
  detail: string;
  /** What to do, if not `ok`. */
  hint?: string;
}

/** Each gives what it found, or throws what is wrong. */
const CHECKS: Record<DoctorFinding['check'], (operation: Operation) => Promise<string>> = {
  async runtime(operation) {
    await checkExports(operation, EMPTY_PROGRAM);
    return `A runner starts and runs an isolate. ${operation.managed.supervisor.confinement.description}`;
  },

  async store({ managed: { database } }) {
    const problems = await database.problems();
    if (problems.length === 0) return 'The database is sound.';
    throw new PlugpenError('STORE_FAILED', problems.join('; '), {
      hint: 'Restore the data folder from a backup.',
    });
  },

  async bundles({ managed: { catalog, database } }) {
    const damaged: string[] = [];
    const all = catalog.all();
    for (const { record } of all) {
      const damage = await damageOf(database, record);
      if (damage) damaged.push(`"${record.name}" is damaged: ${damage}.`);
    }
    const denied = all.flatMap(({ record: { name, denial } }) =>
      denial ? [`"${name}" may not run: ${denial}.`] : [],
    );
    const problems = [...damaged, ...denied].join(' ');
    if (damaged.length > 0) throw new PlugpenError('STORE_FAILED', problems, { hint: REINSTALL });
    if (denied.length === 0) return `Each bundle matches its hash (${all.length} installed).`;
    throw new PlugpenError('SOURCE_DENIED', problems, {
      hint: 'Update each of them, or uninstall it.',
    });
  },

  async leftovers({ managed }) {
    const { warnings, downloads } = await managed.lock.hold(() => managed.sweeper.sweep());
    if (warnings.length > 0) throw new PlugpenError('STORE_FAILED', warnings.join('; '));
    const kept = [...(await readKept(managed.database)).keys()];
    const swept =
      downloads.count > 0
        ? `Removed ${downloads.count} unused downloads.`
        : 'Nothing is left over.';
    return kept.length > 0 ? `${swept} Data is kept, until purged, for ${kept.join(', ')}.` : swept;
  },
};

export async function doctor(operation: Operation): Promise<DoctorFinding[]> {
  const findings: DoctorFinding[] = [];
  for (const check of Object.keys(CHECKS) as DoctorFinding['check'][]) {
    try {
      findings.push({ check, ok: true, detail: await CHECKS[check](operation) });
    } catch (error) {
      if (!(error instanceof PlugpenError)) throw error;
      findings.push({ check, ok: false, detail: messageOf(error), hint: error.hint });
    }
  }
  return findings;
}
