import type { Command } from 'commander';
import { type DoctorFinding, PlugpenError } from '../../index.ts';
import { examples, table } from '../format.ts';
import type { Session } from '../session.ts';

export function addDoctor(program: Command, session: Session): void {
  program
    .command('doctor')
    .description('check the runtime and the store, and remove leftovers')
    .addHelpText('after', examples('plugpen doctor'))
    .action(async () => {
      const findings = await session.withHost((_host, caller) => caller.doctor()).catch(unopened);
      const rows = findings.flatMap(({ check, ok, detail, hint }) => [
        [ok ? 'ok' : 'FAIL', check, detail],
        ...(hint ? [['', '', hint]] : []),
      ]);
      session.report(findings, table(rows));
      if (findings.some(({ ok }) => !ok)) session.status = 1;
    });
}

function unopened(error: unknown): DoctorFinding[] {
  if (!(error instanceof PlugpenError) || !error.code.startsWith('STORE_')) throw error;
  return [{ check: 'store', ok: false, detail: error.message, hint: error.hint }];
}
