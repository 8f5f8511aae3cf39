/** Makes a plugin of a loose script, with the manifest that its exports and imports call for. */
import { copyFile, lstat, readFile, rename, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { PLUGIN_KEYWORD } from '../../registry/formats/search.ts';
import { decodeText, printable } from '../../registry/formats/text.ts';
import { importsOf, lookUpVersions } from '../../registry/index.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { handlerGroups, placeTarget, targetOf } from '../../sdk/wire/messages.ts';
import type { Options } from '../ground/options/options.ts';
import type { OperationOptions } from '../manage/access/operation.ts';
import { subjectOf, withTrial } from '../manage/change/4-trial.ts';
import { type Created, makeEmptyFolder, nameFor } from './create.ts';
import { withScratch } from './scratch.ts';
import { jsonText } from './template.ts';
import { validatePlugin, withBuilt } from './validate.ts';

const LISTED_GROUPS: string[] = ['events', 'routes'];

/**
 * Moves `notes.js`, an absolute path, into a new folder `notes` beside it. Its top level runs once, in
 * the sandbox. Nothing is changed unless the result is a valid plugin.
 */
export function adoptScript(
  file: string,
  options: Options,
  how: OperationOptions,
): Promise<Created & { warnings: string[] }> {
  const extension = path.extname(file);
  const dir = file.slice(0, -extension.length);
  const [name, main] = [nameFor(dir), `index${extension.toLowerCase()}`];
  return withScratch(async (scratch) => {
    if ((await lstat(file)).isSymbolicLink()) throw isLink(file);
    const source = decodeText(await readFile(file), { name: file, code: 'BUILD_FAILED' });
    const dependencies = await dependenciesOf(source, file, options, how);
    const writeManifest = (folder: string, declared: object): Promise<void> => {
      const fields = { name, version: '0.1.0', keywords: [PLUGIN_KEYWORD], main, dependencies };
      const text = jsonText({ ...fields, plugpen: { builds: 'node', ...declared } });
      return writeFile(path.join(folder, 'package.json'), text);
    };
    await copyFile(file, path.join(scratch, main));
    await writeManifest(scratch, {});
    const exported = await withBuilt(scratch, options, how, (operation, artifact) =>
      withTrial(operation, subjectOf(artifact), (it) => operation.managed.supervisor.start(it)),
    );
    if (exported.size === 0) throw noHandlers(file);
    const declared = {
      ...declarationsOf([...exported]),
      ...(/\bctx\.storage\b/.test(source) && { permissions: { storage: true } }),
    };
    await writeManifest(scratch, declared);
    const { warnings } = await validatePlugin(scratch, options, how);

    await makeEmptyFolder(dir);
    await writeManifest(dir, declared);
    await rename(file, path.join(dir, main));
    return { name, dir, files: ['package.json', main], warnings };
  });
}

async function dependenciesOf(
  source: string,
  file: string,
  { policy }: Options,
  { signal }: OperationOptions,
): Promise<Record<string, string>> {
  const { packages, files } = await importsOf(source, path.basename(file));
  if (files[0] !== undefined) {
    const message = `${printable(file)} imports ${printable(files[0])}, so it is not one loose file.`;
    throw new PlugpenError('ARGUMENT_INVALID', message, {
      hint: 'Run `plugpen create` with a new folder, and move both files into its src.',
    });
  }
  const ranges: [string, string][] = [];
  // One at a time, since each look-up has limits of its own.
  for (const name of packages) {
    const { latest } = await lookUpVersions(name, 'latest', { policy, signal });
    // The build then says why no version can be had.
    ranges.push([name, latest ? `^${latest}` : '*']);
  }
  return Object.fromEntries(ranges);
}

function declarationsOf(targets: string[]): object {
  const after = (prefix: string): string[] =>
    targets.filter((it) => it.startsWith(prefix)).map((it) => it.slice(prefix.length));
  const hookOf = (name: string): [string, object][] => {
    const at = after(placeTarget(name, ''));
    return name.includes('#') ? [] : [[name, at.length > 0 ? { at } : {}]];
  };
  const groups = handlerGroups.flatMap((group) => {
    const names = after(targetOf(group, ''));
    if (names.length === 0) return [];
    if (LISTED_GROUPS.includes(group)) return [[group, names]];
    const entries = group === 'hooks' ? names.flatMap(hookOf) : names.map((name) => [name, {}]);
    return [[group, Object.fromEntries(entries)]];
  });
  return Object.fromEntries(groups);
}

function isLink(file: string): PlugpenError {
  return new PlugpenError('ARGUMENT_INVALID', `${printable(file)} is a link.`, {
    hint: 'Put a copy of the script in its place, and try again.',
  });
}

function noHandlers(file: string): PlugpenError {
  return new PlugpenError('EXPORTS_MISMATCH', `${printable(file)} exports no handlers.`, {
    hint: 'Give it a default export such as { hooks: { title: (text) => text.trim() } }.',
  });
}
