import type { Parsed } from '../../sdk/capabilities/index.ts';
import type { SocketHead } from '../../sdk/capabilities/network.ts';
import type { Client } from '../network/client.ts';
import { type Outgoing, prepare } from '../network/outgoing.ts';
import { SocketTable } from '../network/sockets/socket-table.ts';
import type { Vault } from '../network/vault.ts';
import type { PluginRequest } from '../sandbox/request.ts';
import { type Handlers, perIsolate, reply } from './handlers.ts';

export function socketHandlers(
  vault: Vault,
  clientFor: (outgoing: Outgoing) => Promise<Client>,
): Handlers<'socket.'> {
  const heldBy = perIsolate<SocketTable>((table) => table.close());

  function tableOf(request: PluginRequest): SocketTable {
    const held = heldBy(request);
    const table = held.get(0) ?? new SocketTable(request.plugin.program.limits);
    held.set(0, table);
    return table;
  }

  async function open(args: Parsed<'socket.open'>, request: PluginRequest): Promise<SocketHead> {
    const socket = tableOf(request).add(args.id);
    request.noteEffect();
    const outgoing = await prepare(vault, request.plugin.program.manifest, args);
    const { url, headers, hidden } = outgoing;
    const client = await clientFor(outgoing);
    const { compress, autoPong } = args;
    const offer = { url, headers: [...headers], secrets: hidden, compress, autoPong };
    return socket.open((signal) => client.connect(url, signal), offer);
  }

  return {
    'socket.open': async (args, request) => reply(await open(args, request)),
    'socket.send': async ({ id, frames }, request) => {
      request.noteEffect();
      return reply(tableOf(request).get(id)?.send(frames));
    },
    'socket.listen': async (_, request) => {
      await request.drained();
      return reply(await tableOf(request).listen());
    },
    'socket.pause': async ({ id, paused }, request) => reply(tableOf(request).pause(id, paused)),
    'socket.end': async ({ id }, request) => reply(tableOf(request).remove(id)),
  };
}
