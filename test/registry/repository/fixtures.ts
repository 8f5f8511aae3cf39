import path from 'node:path';
import { type Files, writeFolder } from '../../support/packages.ts';
import { plugin } from '../fixtures.ts';

export const json = JSON.stringify;
export const anywhere = { reach: { mayRead: () => true } };

export const under = (dir: string, files: Files): Files =>
  Object.fromEntries(Object.entries(files).map(([file, text]) => [`${dir}/${file}`, text]));

/** The plugin `p`, which exports what `target` does. */
export const user = (target: string, fields = {}, files: Files = {}) =>
  plugin(`export { default } from '${target}'`, fields, files);

/** Writes a repository with `own` in packages/p, and returns that folder. */
export function repository(own: Files, others: Files = {}, fields = {}): string {
  const root = { 'package.json': json({ workspaces: ['packages/*'], ...fields }) };
  return path.join(writeFolder({ ...root, ...under('packages/p', own), ...others }), 'packages/p');
}
