import { existsSync } from 'node:fs';
import path from 'node:path';
import { hasCode } from '../../../sdk/errors.ts';
import type { Assembly } from '../../assemble.ts';
import { edits } from '../../authoring/watch.ts';
import { type Caller, type InstallOptions, type Plan, PlugpenError } from '../../index.ts';
import { newGrants } from '../../manage/change/types.ts';
import type { Command } from '../command.ts';
import { askConsent } from '../consent.ts';
import { failureOf, failureText } from '../failure.ts';
import type { Session } from '../session.ts';
import { changeOptions } from './install.ts';
import { FOLDER } from './kit.ts';

export function addDev(program: Command, session: Session): void {
  program
    .command('dev')
    .description('run a plugin, swap it at each edit with its data kept, and show its logs')
    .argument(...FOLDER)
    .examples('plugpen dev ./my-plugin --yes')
    .action(async (given: string) => {
      const dir = path.resolve(given);
      if (!existsSync(path.join(dir, 'package.json'))) {
        throw new PlugpenError('PACKAGE_NOT_FOUND', `${dir} has no package.json.`, {
          hint: "Name a plugin's folder, or make one with `plugpen create`.",
        });
      }
      await session.withHost((_host, caller, assembly) => develop(dir, session, caller, assembly), {
        background: true,
      });
      session.status = Number(session.signal.reason);
    });
}

async function develop(
  dir: string,
  session: Session,
  caller: Caller,
  assembly: Assembly,
): Promise<void> {
  const { output, signal } = session;
  const { located } = await import('../../authoring/locate.ts');
  const options: InstallOptions = {
    ...changeOptions(session, {}),
    approve: (plan) => newGrants(plan).length === 0 || askConsent(plan, session),
  };
  let loaded = false;
  output.note(`Watching ${dir}. Ctrl-C ends it.`);
  for await (const _ of edits(dir, assembly.options, signal)) {
    try {
      const plan = await swapIn(dir, caller, options);
      const verb = plan.change === 'none' ? 'Unchanged:' : 'Reloaded';
      session.report(plan, `${loaded ? verb : 'Loaded'} ${plan.name}@${plan.version}`);
      loaded = true;
      await start(plan.name, assembly);
    } catch (error) {
      if (signal.aborted) return;
      const failure = failureOf(await located(error, dir));
      // No edit mends these, so waiting for one would look like a hang.
      if (!loaded && ['APPROVAL_REQUIRED', 'CALLER_DENIED'].includes(failure.code)) throw error;
      output.note(failureText('error', failure));
      if (session.flags.json) output.json({ error: failure });
      if (loaded) output.note('The last good version is still running.');
    }
  }
}

async function swapIn(dir: string, caller: Caller, options: InstallOptions): Promise<Plan> {
  try {
    return await caller.update(dir, options);
  } catch (error) {
    if (!hasCode(error, 'NOT_INSTALLED')) throw error;
    return caller.install(dir, options);
  }
}

/** An author wants to see `start` run, also in a plugin that would wait for its first call. */
async function start(
  name: string,
  { catalog, supervisor, notifications }: Assembly,
): Promise<void> {
  const entry = catalog.find(name);
  if (entry?.status.state !== 'enabled') return;
  await supervisor.start(entry.plugin).catch((error: unknown) => {
    if (!(error instanceof PlugpenError)) throw error;
    notifications.emit('pluginError', error);
  });
}
