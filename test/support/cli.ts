import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

const BIN = fileURLToPath(new URL('../../dist/bin.cjs', import.meta.url));

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface Running {
  child: ChildProcessWithoutNullStreams;
  /** Resolves once either stream has shown `text`. */
  shown(text: string): Promise<void>;
  outcome: Promise<Outcome>;
}

/** Runs the command line in `cwd` to its end. */
export function plugpen(cwd: string, args: string[], stdin: string | Uint8Array = '', env = {}) {
  const { child, outcome } = startPlugpen(cwd, args, env);
  child.stdin.end(stdin);
  return outcome;
}

/** Starts the command line with its standard input left open. */
export function startPlugpen(cwd: string, args: string[], env = {}): Running {
  return start(cwd, process.execPath, [BIN, ...args], env);
}

/** Starts it on a terminal, by way of util-linux's `script`. All output arrives as `stdout`. */
export function startOnTerminal(cwd: string, args: string[]): Running {
  const words = [process.execPath, BIN, ...args].map(
    (word) => `'${word.replaceAll("'", `'\\''`)}'`,
  );
  return start(cwd, 'script', ['-qec', `exec ${words.join(' ')}`, '/dev/null']);
}

function start(cwd: string, command: string, args: string[], env = {}): Running {
  const child = spawn(command, args, { cwd, env: { ...process.env, TERM: 'xterm', ...env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      seen[name] += text;
      child.emit('output');
    });
  }
  // The command need not read its input.
  child.stdin.on('error', () => {});
  return {
    child,
    async shown(text) {
      while (!(seen.stdout + seen.stderr).includes(text)) await once(child, 'output');
    },
    outcome: once(child, 'close').then(([status]) => ({ status, ...seen })),
  };
}
