import { execFile } from 'node:child_process';
import { closeSync, openSync, readSync, realpathSync } from 'node:fs';
import { promisify } from 'node:util';
import { z } from 'zod';
import { messageOf, PlugpenError } from '../../../sdk/errors.ts';

const MIN_NODE_MAJOR = 24;
const PROBE_TIMEOUT_MS = 20_000;
const ELF_HEAD_BYTES = 4096;

/** What decides which addon a Node executable can load. */
export interface NodeBuild {
  /** `platform-arch`, such as `linux-x64`. */
  platform: string;
  /** On Linux only. */
  libc: 'glibc' | 'musl' | undefined;
  /** `process.versions.modules`. */
  abi: string;
  /** The real path. Missing when the program merely embeds or imitates Node. */
  executable: string | undefined;
}

const factsSchema = z.object({
  execPath: z.string(),
  platform: z.string(),
  arch: z.string(),
  versions: z.looseObject({ node: z.string(), modules: z.string() }),
});
type Facts = z.output<typeof factsSchema>;

const PRINT_FACTS = `
  const { execPath, platform, arch, versions } = process;
  JSON.stringify({ execPath, platform, arch, versions })`;

export function runningNode(): NodeBuild {
  const build = buildOf(process);
  // The executable of a packaged application starts that application, whatever its arguments.
  const packaged = 'pkg' in process || isSingleExecutable();
  return packaged ? { ...build, executable: undefined } : build;
}

/** Asks the Node that the options name about itself, and refuses one that is unfit for a runner. */
export async function probeNode(command: string): Promise<NodeBuild & { executable: string }> {
  const hint = `Set runtime.node to Node ${MIN_NODE_MAJOR} or newer, or leave it out.`;
  const refusal = (reason: string, cause?: unknown): PlugpenError =>
    new PlugpenError('RUNTIME_UNAVAILABLE', `The runtime ${command} ${reason}`, { hint, cause });

  const facts = await readFacts(command).catch((cause: unknown) => {
    throw refusal(`did not run as Node: ${messageOf(cause).split('\n', 1).join('')}`, cause);
  });
  const { executable, ...build } = buildOf(facts);
  if (executable === undefined) throw refusal('is Electron, Bun or Deno, not Node itself.');
  if (Number.parseInt(facts.versions.node, 10) < MIN_NODE_MAJOR) {
    throw refusal(`is Node ${facts.versions.node}, which is too old.`);
  }
  return { ...build, executable };
}

async function readFacts(command: string): Promise<Facts> {
  // A version manager's shim needs the environment; the application's preloads must not run.
  const env = { ...process.env, NODE_OPTIONS: '' };
  const options = { env, timeout: PROBE_TIMEOUT_MS, windowsHide: true };
  const { stdout } = await promisify(execFile)(command, ['-p', PRINT_FACTS], options);
  const facts = factsSchema.safeParse(JSON.parse(stdout));
  if (!facts.success) throw new Error('it did not report its version');
  return facts.data;
}

function buildOf({ execPath, platform, arch, versions }: Facts): NodeBuild {
  const imitation = ['electron', 'bun', 'deno', 'nw'].some((name) => name in versions);
  return {
    platform: `${platform}-${arch}`,
    libc: platform === 'linux' ? libcOf(execPath) : undefined,
    abi: versions.modules,
    executable: imitation ? undefined : realpathSync(execPath),
  };
}

/** An executable names its dynamic loader in its first page. `process.report` is far slower. */
function libcOf(executable: string): 'glibc' | 'musl' {
  const head = Buffer.alloc(ELF_HEAD_BYTES);
  const file = openSync(executable, 'r');
  try {
    readSync(file, head);
  } finally {
    closeSync(file);
  }
  return head.includes('/ld-musl-') ? 'musl' : 'glibc';
}

/** Bun and Deno have no such module, and are known by their versions. */
function isSingleExecutable(): boolean {
  return process.getBuiltinModule('node:sea')?.isSea() ?? false;
}
