import type { Command } from 'commander';
import type { PluginInfo } from '../../index.ts';
import { examples, fields, originText, sizeText, treeLines, usageText } from '../format.ts';
import type { Session } from '../session.ts';

export function addInfo(program: Command, session: Session): void {
  program
    .command('info')
    .description("show a plugin's handlers, permissions, dependencies, limits and usage")
    .argument('<plugin>', 'the name of an installed plugin')
    .addHelpText('after', examples('plugpen info my-plugin', 'plugpen info my-plugin --json'))
    .action(async (name: string) => {
      const info = await session.withHost((host) => host.info(name));
      for (const warning of info.warnings) session.warn(warning);
      session.report(info, infoText(info));
    });
}

function infoText(info: PluginInfo): string {
  const { memoryMb, cpuMs, timeoutMs, storageMb } = info.limits;
  const { stats } = info;
  const hooks = Object.entries(info.hooks).map(([name, { at }]) => (at ? `${name} (${at})` : name));
  const actions = Object.entries(info.actions).map(([name, { title }]) =>
    title ? `${name}: ${title}` : name,
  );
  return fields(`${info.name}@${info.version}`, [
    ['Description', info.description ?? ''],
    ['State', info.reason ? `${info.state}: ${info.reason}` : info.state],
    ['From', originText(info.origin)],
    ['Installed', info.installedAt.toISOString()],
    ['Hooks', hooks],
    ['Actions', actions],
    ['Permissions', info.grants.map(({ id }) => id).filter((id) => !/^(?:hook|secret):/.test(id))],
    [
      'Secrets',
      info.secrets.map(({ name, host, set }) => `${name} for ${host}: ${set ? 'set' : 'not set'}`),
    ],
    ['Dependencies', treeLines(info.dependencies)],
    ['Requires', Object.entries(info.requires).map(([name, range]) => `${name}@${range}`)],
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
