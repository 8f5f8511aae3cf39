import { succeeds } from './trial-run.ts';

const ALLOW_NET = '--allow-net';
const LACKS_FLAG = `!process.allowedNodeEnvironmentFlags.has('${ALLOW_NET}')`;
const OPEN_SOCKET = `new (require('node:net').Socket)({ fd: 3 }).destroy()`;

/**
 * What `node` must be granted for a runner to open its socket. Some releases have the flag for the
 * network and yet open an inherited socket without it, so the executable itself is asked.
 */
export async function socketFlags(node: string): Promise<string[]> {
  if (node === process.execPath && !process.allowedNodeEnvironmentFlags.has(ALLOW_NET)) return [];
  const script = `try { ${OPEN_SOCKET} } catch { process.exitCode = ${LACKS_FLAG} ? 0 : 1 }`;
  return (await succeeds(node, ['--permission', '-e', script])) ? [] : [ALLOW_NET];
}
