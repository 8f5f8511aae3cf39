import { homedir } from 'node:os';

/** Stands for the home of a user who has none, as in Debian's accounts. */
const NO_HOME = '/nonexistent';

/** Never throws, as `os.homedir()` does with no HOME and no entry in /etc/passwd. */
export function homeFolder(): string {
  try {
    return homedir() || NO_HOME;
  } catch {
    return NO_HOME;
  }
}

/** Loads a module that asks for the home as it loads. A user with none has HOME set meanwhile. */
export async function loadWithHome<T>(load: () => Promise<T>): Promise<T> {
  if (process.env.HOME !== undefined || homeFolder() !== NO_HOME) return load();
  process.env.HOME = NO_HOME;
  try {
    return await load();
  } finally {
    delete process.env.HOME;
  }
}
