import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { InvalidArgumentError } from 'commander';
import { messageOf, PlugpenError } from '../../../sdk/errors.ts';
import { hashOf } from '../../ground/hash.ts';
import type { Host } from '../../host.ts';
import { randomToken } from '../../manage/operations/tokens.ts';
import type { Command } from '../command.ts';
import { CALLER } from '../config.ts';
import { repeated } from '../input.ts';
import type { Session } from '../session.ts';

interface ServeFlags {
  port: number;
  host: string;
  allowHost?: string[];
}

export function addServe(program: Command, session: Session): void {
  program
    .command('serve')
    .description("serve the console, the API and plugins' pages, and run jobs, until Ctrl-C")
    .option('--port <number>', 'the port; 0 picks a free one', parsePort, 7584)
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--allow-host <name>', 'another host name to answer to (repeatable)', repeated)
    .note('There is no TLS, so put a proxy in front of any address but loopback.')
    .json('`{ url, signIn, token }`')
    .examples('plugpen serve', 'plugpen serve --port 0')
    .action((flags: ServeFlags) =>
      session.withHost((host) => serve(host, flags, session), { background: true }),
    );
}

async function serve(host: Host, flags: ServeFlags, session: Session): Promise<void> {
  // Loaded here, so that other commands start without them.
  const { handlerWithTokens } = await import('../../server/handler.ts');
  const { toNodeListener } = await import('../../server/node.ts');
  const name = nameOf(flags.host);
  const token = randomToken();
  const allowedHosts = [name, ...(flags.allowHost ?? [])];
  const handler = handlerWithTokens(host, { allowedHosts }, new Map([[hashOf(token), CALLER]]));
  const server = createServer(toNodeListener(handler));
  const { address, port } = await listen(server, flags);
  if (address !== '::1' && !address.startsWith('127.')) {
    session.warn('Other machines can connect, and tokens travel unencrypted. Put TLS in front.');
  }
  const url = `http://${name}:${port}`;
  const signIn = `${url}/#token=${token}`;
  session.report({ url, signIn, token }, `Listening on ${url}\nSign in: ${signIn}`);
  if (!session.signal.aborted) await once(session.signal, 'abort');
  server.close();
  // Requests in flight get the moment that closing gives their calls.
  await host.close();
  server.closeAllConnections();
}

async function listen(server: Server, { port, host }: ServeFlags): Promise<AddressInfo> {
  try {
    await once(server.listen(port, host), 'listening');
    return server.address() as AddressInfo;
  } catch (error) {
    throw new PlugpenError('ARGUMENT_INVALID', `Could not listen: ${messageOf(error)}`, {
      hint: 'Choose another --port (0 picks a free one), or a --host of this machine.',
    });
  }
}

/** The name by which a browser on this machine reaches the address. */
function nameOf(address: string): string {
  if (address === '0.0.0.0' || address === '::') return '127.0.0.1';
  return isIPv6(address) ? `[${address}]` : address;
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Expected a number from 0 to 65535.');
}
