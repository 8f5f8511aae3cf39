import { messageOf, PlugpenError } from '../../../sdk/errors.ts';
import type { Program } from '../../sandbox/plugin.ts';
import { type Endpoint, listen } from './endpoint.ts';
import { Relay } from './relay.ts';
import { packageIn, withSources } from './sources.ts';

/** Longer than anyone pauses, and short enough for a timer. */
const WEEK_MS = 7 * 24 * 3_600_000;
const NO_TIME_LIMITS = { cpuMs: WEEK_MS, timeoutMs: WEEK_MS, fetchTimeoutMs: WEEK_MS };

export interface Debugging {
  name: string;
  /** How to attach, for the terminal. */
  instructions: string;
  /** Puts the plugin of that name under the debugger, and leaves any other as it is. */
  adapt(program: Program): Program;
  close(): void;
}

/** Listens for a debugger of the plugin in `dir`. */
export async function startDebugging(
  dir: string,
  port: number,
  warn: (message: string) => void,
): Promise<Debugging> {
  const { name } = await packageIn(dir).catch((cause: unknown) => {
    const why = cause instanceof SyntaxError ? ` ${messageOf(cause)}` : '';
    throw new PlugpenError('MANIFEST_INVALID', `package.json does not give a name.${why}`, {
      hint: 'Mend it first. `plugpen validate` shows where.',
      cause,
    });
  });
  const relay = new Relay(name);

  async function mappedCode(program: Program): Promise<string> {
    const [code, map] = await Promise.all([program.readCode(), program.readMap?.()]);
    if (map) return withSources(code, map, dir);
    warn('The plugin is too large for a source map, so a debugger shows its bundle, plugin.js.');
    return code;
  }

  function adapt(program: Program): Program {
    if (program.manifest.name !== name) return program;
    // Read once, since after an edit that fails the files no longer match the bundle.
    let code: string | undefined;
    return {
      ...program,
      inspector: relay,
      limits: { ...program.limits, ...NO_TIME_LIMITS },
      readCode: async () => (code ??= await mappedCode(program)),
    };
  }

  const endpoint = await listen(relay, port, { name, dir });
  return { name, instructions: instructionsFor(name, endpoint), adapt, close: endpoint.close };
}

function instructionsFor(name: string, { port, webSocketUrl, devToolsUrl }: Endpoint): string {
  const launch = {
    name,
    type: 'node',
    request: 'attach',
    port,
    // The bundle is no file in the workspace, and the plugin is no process.
    resolveSourceMapLocations: null,
    autoAttachChildProcesses: false,
  };
  return [
    `Debugger listening on ${webSocketUrl}`,
    `  Chrome: find it in chrome://inspect, or open ${devToolsUrl}`,
    `  VS Code: add to launch.json ${JSON.stringify(launch)}`,
    `Type \`run ${name} <action> [input]\`, \`call\` or \`emit\` here; other terminals are not debugged.`,
    'Type `restart` to debug its start. It has no time limits while it is inspected.',
  ].join('\n');
}
