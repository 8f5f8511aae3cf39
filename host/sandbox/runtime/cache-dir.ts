import { posix, win32 } from 'node:path';
import { homeFolder } from '../../../registry/disk/home.ts';

/** Plugpen's folder in the user's cache, by the platform's convention. */
export function defaultCacheDir(
  platform: string = process.platform,
  env: NodeJS.ProcessEnv = process.env,
  home: () => string = homeFolder,
): string {
  const { isAbsolute, join } = platform === 'win32' ? win32 : posix;
  // The XDG specification says to ignore a relative path.
  if (env.XDG_CACHE_HOME && isAbsolute(env.XDG_CACHE_HOME)) {
    return join(env.XDG_CACHE_HOME, 'plugpen');
  }
  if (platform === 'win32') {
    return join(env.LOCALAPPDATA || join(home(), 'AppData', 'Local'), 'plugpen', 'Cache');
  }
  return join(home(), platform === 'darwin' ? 'Library/Caches' : '.cache', 'plugpen');
}
