import { type Health, PlugpenError } from '../../index.ts';
import type { Command } from '../command.ts';
import { table } from '../format.ts';
import type { Session } from '../session.ts';

/** The command asks only once, and its host has yet to start a runner. */
const WAIT_MS = 30_000;

export function addHealth(program: Command, session: Session): void {
  program
    .command('health')
    .description('check that a host with this configuration is ready to run plugins')
    .note(
      'It opens a host of its own, waits up to 30 seconds, and exits with 1 unless that is ready.',
    )
    .json('the `Health`')
    .examples('plugpen health', 'plugpen health --json')
    .action(async () => {
      const health = await session
        .withHost((_host, _caller, { readiness }) => readiness.check({ waitMs: WAIT_MS }))
        .catch(unopened);
      const rows = health.checks.map(({ name, ok, detail }) => {
        const fault = name === 'plugins' ? 'warn' : 'FAIL';
        return [ok ? 'ok' : fault, name, detail];
      });
      session.report(health, `${table(rows)}\n${health.ready ? 'Ready.' : 'Not ready.'}`);
      if (!health.ready) session.status = 1;
    });
}

function unopened(error: unknown): Health {
  if (!(error instanceof PlugpenError) || !error.code.startsWith('STORE_')) throw error;
  return { ready: false, checks: [{ name: 'store', ok: false, detail: error.message }] };
}
