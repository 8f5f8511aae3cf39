import { EventEmitter, once } from 'node:events';
import { generatedPositionFor, originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';

/** A client of the DevTools protocol that follows source maps, as a debugger's front end does. */
export async function attach(url: string) {
  const socket = new WebSocket(url);
  onTestFinished(() => socket.terminate());
  const arrivals = new EventEmitter();
  const unread: any[] = [];
  socket.on('message', (data) => {
    unread.push(JSON.parse(String(data)));
    arrivals.emit('message');
  });
  await once(socket, 'open');
  let lastId = 0;
  let map: TraceMap;

  async function take(matches: (message: any) => boolean) {
    while (!unread.some(matches)) await once(arrivals, 'message');
    return unread.splice(unread.findIndex(matches), 1)[0];
  }

  async function send(method: string, params = {}) {
    const id = ++lastId;
    socket.send(JSON.stringify({ id, method, params }));
    const { result, error } = await take((message) => message.id === id);
    if (error) throw new Error(error.message);
    return result;
  }

  const event = async (name: string) => (await take(({ method }) => method === name)).params;

  return {
    socket,
    send,
    event,
    /** The source map of the next bundle that loads. */
    async nextMap() {
      const { params } = await take((message) => message.params?.url === 'plugin.js');
      const json = Buffer.from(params.sourceMapURL.split(',')[1], 'base64').toString();
      return (map = new TraceMap(json));
    },
    breakAt(source: string, line: number) {
      const at = generatedPositionFor(map, { source, line, column: 0, bias: -1 });
      const place = { url: 'plugin.js', lineNumber: at.line! - 1, columnNumber: at.column };
      return send('Debugger.setBreakpointByUrl', place);
    },
    /** The next pause, with its line in the source. */
    async paused() {
      const [frame] = (await event('Debugger.paused')).callFrames;
      const { lineNumber, columnNumber } = frame.location;
      const { line } = originalPositionFor(map, { line: lineNumber + 1, column: columnNumber });
      return { ...frame, line };
    },
  };
}
