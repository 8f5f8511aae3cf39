import type { JsonSchema } from '../../../sdk/api/settings.ts';
import type { PluginInfo } from '../../index.ts';
import { originText, sizeText, usageText } from '../../manage/wording.ts';
import type { Command } from '../command.ts';
import { fields, optional, stateWithReason, treeLines, valueText } from '../format.ts';
import type { Session } from '../session.ts';

/** The grants that have a field of their own. */
const SHOWN_APART = /^(?:hook:|event:|service:|secret:|jobs$)/;

export function addInfo(program: Command, session: Session): void {
  program
    .command('info')
    .description("show a plugin's handlers, settings, permissions, dependencies, limits and usage")
    .argument('<plugin>', 'the name of an installed plugin')
    .json('the `PluginInfo`')
    .examples('plugpen info my-plugin', 'plugpen info my-plugin --json')
    .action(async (name: string) => {
      const info = await session.withHost((host) => host.info(name));
      for (const warning of info.warnings) session.warn(warning);
      session.report(info, infoText(info));
    });
}

function infoText(info: PluginInfo): string {
  const { memoryMb, cpuMs, timeoutMs, storageMb } = info.limits;
  const { stats } = info;
  const hooks = Object.entries(info.hooks).map(([name, { at, places }]) =>
    (at ?? places) ? `${name} (${at ?? places?.join(', ')})` : name,
  );
  const actions = Object.entries(info.actions).map(([name, { title }]) =>
    title ? `${name}: ${title}` : name,
  );
  const jobs = Object.entries(info.jobs).map(([name, { cron, timezone = 'UTC' }]) =>
    cron ? `${name} (${cron}, ${timezone})` : name,
  );
  const permissions = info.grants.map(({ id }) => id).filter((id) => !SHOWN_APART.test(id));
  return fields(`${info.name}@${info.version}`, [
    ...optional('Title', info.title),
    ...optional('Author', info.author),
    ['Description', info.description ?? ''],
    ...optional('Kind', info.kind),
    ...optional('Front ends', info.frontends?.join(', ')),
    ['State', stateWithReason(info)],
    ['From', originText(info.origin)],
    ['Installed', info.installedAt.toISOString()],
    ['Hooks', hooks],
    ['Actions', actions],
    ['Menu', info.menu.map(({ label, action }) => `${label}: ${action}`)],
    ['Routes', info.routes],
    ['Events', info.events],
    ['Jobs', jobs],
    ['Services', info.permissions.services ?? []],
    ['Settings', settingLines(info)],
    ['User settings', keysOf(info.userSettingsSchema)],
    ['Permissions', permissions],
    [
      'Secrets',
      info.secrets.map(
        ({ name, host, set }) =>
          `${name} ${host ? `for ${host}` : '(readable)'}: ${set ? 'set' : 'not set'}`,
      ),
    ],
    ['Dependencies', treeLines(info.dependencies)],
    ['Requires', info.requires.map(({ name, range }) => `${name}@${range}`)],
    ['Required by', info.requiredBy],
    ['Bundle', `${sizeText(info.bundle.bytes)}, SHA-256 ${info.bundle.hash}`],
    ['Storage', `${usageText(stats.storage)} of ${storageMb} MB`],
    ['Calls', `${stats.calls}, of which ${stats.errors} failed`],
    ['CPU', `${Math.round(stats.cpuMs)} ms`],
    ['Memory', `${sizeText(stats.memoryBytes)} when last measured`],
    ['Restarts', `${stats.restarts}, with ${stats.breaches} breaches of its limits`],
    ['Runner', info.isolation === 'process' ? 'its own' : 'shared'],
    ['Limits', `${memoryMb} MB of memory; ${cpuMs} ms of CPU and ${timeoutMs} ms in all per call`],
  ]);
}

function settingLines({ settings, settingsSchema }: PluginInfo): string[] {
  return [...new Set([...keysOf(settingsSchema), ...Object.keys(settings)])].map(
    (key) => `${key}: ${Object.hasOwn(settings, key) ? valueText(settings[key]) : 'not set'}`,
  );
}

function keysOf(schema: JsonSchema | undefined): string[] {
  return Object.keys(Object(schema?.properties));
}
