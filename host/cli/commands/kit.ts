import { stat } from 'node:fs/promises';
import path from 'node:path';
import { isScriptName } from '../../../registry/formats/source.ts';
import type { OperationOptions } from '../../manage/access/operation.ts';
import { countText } from '../../manage/wording.ts';
import type { Command } from '../command.ts';
import { fields } from '../format.ts';
import type { Session } from '../session.ts';

export const FOLDER = ['[dir]', "the plugin's folder", '.'] as const;

/** Each loads its code on use, so that other commands do not wait for tar and the like. */
export function addKit(program: Command, session: Session): void {
  const how = { signal: session.signal, onProgress: session.progress.show };

  program
    .command('create')
    .description('write a new plugin, with types and a test, or make a plugin of a script')
    .argument('<dir>', 'a new or empty folder, which gives the plugin its name; or a script')
    .json('`{ name, dir, files }`')
    .examples('plugpen create my-plugin', 'plugpen create plugins/my-script.js')
    .action(async (dir: string) => {
      if (isScriptName(dir) && (await isFile(dir))) return adopt(path.resolve(dir), session, how);
      const { createPlugin } = await import('../../authoring/create.ts');
      const created = await createPlugin(path.resolve(dir));
      const text = fields(`Created ${created.name} in ${created.dir}`, [
        ['Files', created.files],
        ['Next', 'In that folder: npm install && npm test'],
      ]);
      session.report(created, text);
    });

  program
    .command('validate')
    .description("check a plugin's manifest, build and exports, without installing it")
    .argument(...FOLDER)
    .json('`{ name, version, warnings }`')
    .examples('plugpen validate ./my-plugin')
    .action(async (dir: string) => {
      const { validatePlugin } = await import('../../authoring/validate.ts');
      const valid = await validatePlugin(path.resolve(dir), await session.options(), how);
      for (const warning of valid.warnings) session.warn(warning);
      session.report(valid, `${valid.name}@${valid.version} is valid`);
    });

  program
    .command('pack')
    .description('validate a plugin, and write its tarball into the working folder')
    .argument(...FOLDER)
    .note('The tarball is named `name-version.tgz`.')
    .json('`{ name, version, warnings, file, files }`')
    .examples('plugpen pack ./my-plugin')
    .action(async (dir: string) => {
      const { packPlugin } = await import('../../authoring/pack.ts');
      const packed = await packPlugin(path.resolve(dir), await session.options(), how);
      for (const warning of packed.warnings) session.warn(warning);
      session.output.note(`Packed ${countText(packed.files.length, 'file')}`);
      session.report(packed, path.basename(packed.file));
    });
}

function isFile(location: string): Promise<boolean> {
  return stat(location).then(
    (found) => found.isFile(),
    () => false,
  );
}

async function adopt(script: string, session: Session, how: OperationOptions): Promise<void> {
  const { adoptScript } = await import('../../authoring/adopt.ts');
  const { warnings, ...created } = await adoptScript(script, await session.options(), how);
  for (const warning of warnings) session.warn(warning);
  const text = fields(`Created ${created.name} in ${created.dir}, and moved the script there`, [
    ['Files', created.files],
    ['Next', 'In package.json, add any permission that it needs, such as the network'],
  ]);
  session.report(created, text);
}
