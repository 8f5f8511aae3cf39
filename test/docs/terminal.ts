import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { type Excerpt, ROOT } from './pages.ts';
import { linkPackages } from './project.ts';
import { splitLine } from './shell.ts';

const ENV = {
  ...process.env,
  PATH: [path.dirname(process.execPath), process.env.PATH].join(path.delimiter),
  PLUGPEN_BIN: path.join(ROOT, 'dist/bin.cjs'),
  npm_config_offline: 'true',
  npm_config_update_notifier: 'false',
};
/** The real `npx` would ask the registry for a package that it does not find. */
const NPX = 'npx() { [ "$1" = plugpen ] && shift && node "$PLUGPEN_BIN" "$@"; }';
/** Not every machine has the real one. */
const CURL = `curl() { node -e 'fetch("http://" + process.argv[1]).then((it) => it.text()).then(console.log)' "$1"; }`;

/** A shell that takes lines from a page, and keeps its working folder and variables between them. */
export class Terminal {
  cwd: string;
  readonly #env: Record<string, string>;

  constructor(cwd: string, env = {}) {
    this.cwd = cwd;
    this.#env = env;
  }

  /** Runs a line, which must succeed and print what its comment says. It gives the output. */
  async enter({ place, text }: Pick<Excerpt, 'place' | 'text'>): Promise<string> {
    if (text.startsWith('npm install')) {
      linkPackages(this.cwd, 'typescript', '.bin/tsc', 'zod');
      return '';
    }
    const exported = /^export (\w+)=(.*)/.exec(text);
    if (exported) {
      this.#env[exported[1]!] = await this.enter({ place, text: `echo ${exported[2]}` });
      return '';
    }
    const { seen, ended } = this.#start(`set -e\n${text}\npwd >&3`);
    expect(await ended, `${place}: ${text}\n${seen.stdout}${seen.stderr}`).toBe(0);
    const { comment } = splitLine(text);
    if (comment !== undefined) expect(seen.stdout.trim(), place).toBe(comment);
    this.cwd = seen.cwd.trim();
    return seen.stdout.trim();
  }

  /** Starts a line that runs until the test ends. */
  leaveRunning({ place, text }: Excerpt) {
    const { seen } = this.#start(text);
    return {
      shown: (wanted: string) =>
        expect
          .poll(() => seen.stdout + seen.stderr, { timeout: 30_000, message: place })
          .toContain(wanted),
    };
  }

  #start(script: string) {
    const child = spawn('bash', ['-c', `${NPX}\n${CURL}\n${script}`], {
      cwd: this.cwd,
      env: { ...ENV, ...this.#env },
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      detached: true,
    });
    onTestFinished(() => {
      if (child.exitCode === null && child.signalCode === null)
        process.kill(-child.pid!, 'SIGKILL');
    });
    const seen = { stdout: '', stderr: '', cwd: '' };
    for (const [index, name] of (['stdout', 'stderr', 'cwd'] as const).entries())
      child.stdio[index + 1]!.on('data', (chunk) => (seen[name] += chunk));
    return { seen, ended: once(child, 'close').then(([status]) => status) };
  }
}
