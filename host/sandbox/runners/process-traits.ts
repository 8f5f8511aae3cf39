/** How starting and ending a process differs between systems. */

/** What Windows reports after `taskkill /f` or Task Manager, and after `Stop-Process`. */
const TERMINATED_CODES = [1, 0xffff_ffff];

/** None of the application's variables, but for what Node cannot start without. */
export function runnerEnv(platform: string, env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return {
    // Given, because Node would otherwise pass it on from the application's environment.
    ...(env.NODE_V8_COVERAGE && { NODE_V8_COVERAGE: '' }),
    ...(platform === 'win32' && { SystemRoot: env.SystemRoot ?? 'C:\\Windows' }),
  };
}

export interface Exit {
  code: number | null;
  signal: NodeJS.Signals | null;
  stderr: string;
}

export function killedFromOutside(platform: string, { code, signal, stderr }: Exit): boolean {
  // A runner that fails says so before it kills itself.
  if (stderr !== '') return false;
  if (platform === 'win32' && code !== null) return TERMINATED_CODES.includes(code);
  return signal === 'SIGKILL' || signal === 'SIGTERM' || signal === 'SIGINT';
}
