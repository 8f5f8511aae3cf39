import path from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { writeFolder } from '../../support/packages.ts';

/** Options for a build whose registries are npm's. */
export const FROM_NPM = { rules: { registries: undefined } };

export const keyOf = (url: string) => url.replace(/^https?:/, '');

/** Makes these lines all of npm's configuration. */
export const npmrc = (...lines: string[]) => npmrcOf(Buffer.from(lines.join('\n')));

export function npmrcOf(user: Buffer): string {
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const name of Object.keys(process.env))
    if (/^npm_config_|proxy$/i.test(name)) vi.stubEnv(name, undefined);
  const dir = writeFolder({ user, global: '' });
  vi.stubEnv('npm_config_userconfig', path.join(dir, 'user'));
  vi.stubEnv('npm_config_globalconfig', path.join(dir, 'global'));
  return path.join(dir, 'user');
}
