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
import { TypedCommands } from '../typed-commands.ts';
import { changeOptions } from './install.ts';
import { FOLDER } from './kit.ts';

const INSPECT_PORT = 9229;

export function addDev(program: Command, session: Session): void {
  program
    .command('dev')
    .description('run a plugin, swap it at each edit with its data kept, and show its logs')
    .argument(...FOLDER)
    .option('--inspect [port]', `let a debugger attach on 127.0.0.1 (default: ${INSPECT_PORT})`)
    .note('It installs the folder, and runs until Ctrl-C.')
    .json('each `Plan`')
    .examples('plugpen dev ./my-plugin --yes', 'plugpen dev --inspect')
    .action(async (given: string, flags: { inspect?: string | true }) => {
      const { dir, port } = targetOf(given, flags.inspect);
      if (!existsSync(path.join(dir, 'package.json'))) {
        throw new PlugpenError('PACKAGE_NOT_FOUND', `${dir} has no package.json.`, {
          hint: "Name a plugin's folder, or make one with `plugpen create`.",
        });
      }
      await (port === undefined ? develop(dir, session) : debug(dir, port, session));
      session.status = Number(session.signal.reason);
    });
}

/** In `--inspect ./my-plugin`, the option has taken the folder for its value. */
function targetOf(given: string, inspect?: string | true): { dir: string; port?: number } {
  const dir = path.resolve(given);
  if (inspect === undefined) return { dir };
  if (inspect === true) return { dir, port: INSPECT_PORT };
  if (/^\d+$/.test(inspect) && Number(inspect) <= 65_535) return { dir, port: Number(inspect) };
  if (given === '.' && existsSync(inspect)) return targetOf(inspect, true);
  throw new PlugpenError('ARGUMENT_INVALID', `"${inspect}" is not a port from 0 to 65535.`, {
    hint: 'Write --inspect or --inspect=9230. It listens only on 127.0.0.1.',
  });
}

function develop(dir: string, session: Session): Promise<void> {
  return session.withHost(
    (_host, caller, assembly) =>
      swapAtEachEdit(dir, session, caller, assembly, {
        ask: (plan) => askConsent(plan, session),
        swapped: (name) => start(name, assembly),
      }),
    { background: true },
  );
}

/** Nothing here waits for the plugin to start, since a breakpoint may hold it for good. */
async function debug(dir: string, port: number, session: Session): Promise<void> {
  const { startDebugging } = await import('../../authoring/inspect/debugging.ts');
  const debugging = await startDebugging(dir, port, (message) => session.warn(message));
  const { name, adapt } = debugging;

  async function work(_host: unknown, caller: Caller, assembly: Assembly): Promise<void> {
    const { catalog, supervisor, activation, scheduler } = assembly;
    const typed = new TypedCommands(session, assembly, async () => {
      await supervisor.stop(catalog.require(name).plugin);
      await start(name, assembly);
    });
    session.output.note(debugging.instructions);
    let loaded = false;
    await swapAtEachEdit(dir, session, caller, assembly, {
      ask(plan) {
        typed.stop();
        return askConsent(plan, session).finally(() => loaded && typed.listen());
      },
      async swapped(swapped) {
        if (swapped !== name) session.warn(`To debug "${swapped}", start \`plugpen dev\` again.`);
        void start(swapped, assembly);
        if (loaded) return;
        loaded = true;
        typed.listen();
        void activation.start();
        scheduler.start();
      },
    }).finally(() => typed.stop());
  }

  // An isolate that was stopped for being idle would take its profile with it.
  const overrides = { idleMs: undefined, maxResident: undefined };
  await session.withHost(work, overrides, { adapt }).finally(debugging.close);
}

interface Steps {
  /** Asks for consent to new grants. */
  ask(plan: Plan): Promise<boolean>;
  swapped(name: string): Promise<void>;
}

async function swapAtEachEdit(
  dir: string,
  session: Session,
  caller: Caller,
  assembly: Assembly,
  steps: Steps,
): Promise<void> {
  const { output, signal } = session;
  const { located } = await import('../../authoring/locate.ts');
  const options: InstallOptions = {
    ...changeOptions(session, {}),
    approve: (plan) => newGrants(plan).length === 0 || steps.ask(plan),
  };
  let loaded = false;
  output.note(`Watching ${dir}. Ctrl-C ends it.`);
  for await (const _ of edits(dir, assembly.options, signal)) {
    try {
      const plan = await swapIn(dir, caller, options);
      const verb = plan.change === 'none' ? 'Unchanged:' : 'Reloaded';
      session.report(plan, `${loaded ? verb : 'Loaded'} ${plan.name}@${plan.version}`);
      loaded = true;
      await steps.swapped(plan.name);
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
    if (error.code !== 'HOST_CLOSED') notifications.emit('pluginError', error);
  });
}
