/** Loads ws, so import it only when a plugin opens a socket. */
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { WebSocket } from 'ws';
import type { SocketHead } from '../../../sdk/capabilities/network.ts';
import { Redactor } from '../redactor.ts';
import { isUnencoded } from '../reply.ts';

const PROTOCOLS = 'sec-websocket-protocol';
const MAX_REFUSAL_BYTES = 65_536;

export interface Offer {
  url: URL;
  /** Names are in lower case. */
  headers: [name: string, value: string][];
  secrets: string[];
  compress: boolean;
  autoPong: boolean;
  maxBytes: number;
}

/** Starts a WebSocket on a connection that is already made. It follows no redirect. */
export function shakeHands(
  connection: Socket,
  { url, headers, secrets, compress, autoPong, maxBytes }: Offer,
): { peer: WebSocket; head: Promise<SocketHead> } {
  const protocols = new Map(headers).get(PROTOCOLS)?.split(/\s*,\s*/);
  const peer = new WebSocket(url.origin + url.pathname + url.search, protocols, {
    headers: Object.fromEntries(headers.filter(([name]) => !name.startsWith('sec-websocket-'))),
    createConnection: () => connection,
    perMessageDeflate: compress,
    maxPayload: maxBytes,
    autoPong,
  });
  const head = new Promise<SocketHead>((resolve, reject) => {
    peer.on('error', reject);
    peer.on('upgrade', (response) => peer.on('open', () => resolve(headOf(response, secrets))));
    peer.on('unexpected-response', (_, response) => {
      bodyOf(response, secrets).then(
        (refusal) => resolve({ ...headOf(response, secrets), refusal }),
        reject,
      );
    });
  });
  return { peer, head };
}

function headOf(response: IncomingMessage, secrets: string[]): SocketHead {
  const redactor = new Redactor(secrets);
  return {
    status: response.statusCode ?? 0,
    statusText: redactor.text(response.statusMessage ?? ''),
    headers: Object.entries(response.headersDistinct).flatMap(([name, values = []]) =>
      values.map((value): [string, string] => [redactor.headerName(name), redactor.text(value)]),
    ),
  };
}

async function bodyOf(response: IncomingMessage, secrets: string[]): Promise<Uint8Array> {
  // An encoded body cannot be searched for secrets.
  if (secrets.length > 0 && !isUnencoded(response.headers['content-encoding'])) {
    response.destroy();
    return new Uint8Array();
  }
  const redactor = new Redactor(secrets);
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    chunks.push(redactor.push(chunk));
    size += chunk.length;
    // What the redactor still holds may be the start of a secret.
    if (size > MAX_REFUSAL_BYTES) return Buffer.concat(chunks).subarray(0, MAX_REFUSAL_BYTES);
  }
  return Buffer.concat([...chunks, redactor.flush()]);
}
