import { chmod, mkdir, readdir, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';

/** Makes a folder and its missing parents so that every user may enter them, whatever the umask. */
export async function makeSharedFolder(folder: string): Promise<void> {
  const first = await mkdir(folder, { recursive: true, mode: 0o755 });
  if (first === undefined) return;
  for (let made = folder; made.length >= first.length; made = dirname(made)) await share(made);
}

/** Lets every user read, and none but the owner change, a package's folder and its files. */
export async function sharePackage(folder: string): Promise<void> {
  const files = (await readdir(folder)).map((name) => join(folder, name));
  for (const path of [...files, folder]) await share(path);
}

/** Leaves alone what is shared already, or is another user's. */
export async function share(path: string): Promise<void> {
  const { mode, uid } = await stat(path);
  const wanted = mode & 0o100 ? 0o755 : 0o644;
  if (uid === process.getuid?.() && (mode & wanted) !== wanted) await chmod(path, wanted);
}
