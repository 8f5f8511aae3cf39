/** What happens in the host, as server-sent events. */
import type { Progress } from '../../registry/formats/artifact.ts';
import { encode } from '../../sdk/codec/encode.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { MB } from '../../sdk/limits.ts';
import type { Assembly } from '../assemble.ts';
import { hostClosed } from '../ground/errors.ts';
import { toJson } from '../ground/json.ts';
import type { Authority } from '../manage/access/authority.ts';
import { API_HEADERS, publicError } from './responses.ts';

/** For each caller. */
const MAX_STREAMS = 64;
/** A reader that is this far behind loses events. */
const MAX_BACKLOG_BYTES = MB;
const MAX_PAYLOAD_LENGTH = 64 * 1024;
/** How often the token is checked again: another process may have revoked it. */
const CHECK_MS = 1000;
/** Keeps proxies from closing a quiet stream. */
const KEEP_ALIVE_MS = 15_000;

type Needs = Pick<Assembly, 'options' | 'notifications' | 'bus' | 'work'>;

interface Reader {
  authority: Authority;
  send(event: string, data: object): void;
  end(): void;
}

export class Streams {
  readonly #needs: Needs;
  readonly #readers = new Set<Reader>();
  /** One set for all readers, since each listener to the bus gets a decoded copy of every event. */
  #listeners: (() => void)[] = [];

  constructor(needs: Needs) {
    this.#needs = needs;
    needs.work.closing.addEventListener('abort', () => {
      for (const reader of this.#readers) reader.end();
    });
  }

  progress(caller: string, progress: Progress): void {
    for (const { authority, send } of this.#readers) {
      if (authority.caller === caller) send('progress', progress);
    }
  }

  open(authority: Authority, isSignedIn: () => Promise<boolean>): Response {
    if (this.#needs.work.closed) throw hostClosed();
    const own = [...this.#readers].filter((reader) => reader.authority.caller === authority.caller);
    if (own.length >= MAX_STREAMS) {
      throw new PlugpenError('QUOTA_EXCEEDED', `The caller has ${MAX_STREAMS} streams open.`, {
        hint: 'Close one of them.',
      });
    }
    let stop = (): boolean => false;
    const start = (controller: ReadableStreamDefaultController<Uint8Array>): void => {
      const write = (text: () => string): void => {
        if ((controller.desiredSize ?? 0) > 0) controller.enqueue(Buffer.from(`${text()}\n\n`));
      };
      const reader: Reader = {
        authority,
        send: (event, data) => write(() => `event: ${event}\ndata: ${toJson(data, false)}`),
        end() {
          if (stop()) controller.close();
        },
      };
      const check = async (): Promise<void> => {
        if (!(await isSignedIn().catch(() => false))) reader.end();
      };
      const timers = [
        setInterval(check, CHECK_MS).unref(),
        setInterval(write, KEEP_ALIVE_MS, () => ':').unref(),
      ];
      if (this.#readers.size === 0) this.#listeners = listen(this.#needs, this.#readers);
      stop = (): boolean => {
        for (const timer of timers) clearInterval(timer);
        const wasOpen = this.#readers.delete(reader);
        if (this.#readers.size === 0) for (const remove of this.#listeners.splice(0)) remove();
        return wasOpen;
      };
      this.#readers.add(reader);
      write(() => ': open');
    };
    const body = new ReadableStream<Uint8Array>(
      { start, cancel: () => void stop() },
      { highWaterMark: MAX_BACKLOG_BYTES, size: (chunk) => chunk.length },
    );
    const headers = {
      ...API_HEADERS,
      'content-type': 'text/event-stream',
      'x-accel-buffering': 'no',
    };
    return new Response(body, { headers });
  }
}

/** What comes from no plugin goes only to a caller whose patterns cover every plugin. */
function listen(needs: Needs, readers: Set<Reader>): (() => void)[] {
  const { notifications, bus } = needs;
  const relay = (event: string, plugin: string | undefined, data: object): void => {
    for (const { authority, send } of readers) {
      if (authority.mayManage(plugin ?? '*')) send(event, { time: new Date(), ...data });
    }
  };
  return [
    notifications.on('log', (log) => relay('log', log.plugin, log)),
    notifications.on('warning', (warning) => relay('warning', warning.plugin, warning)),
    notifications.on('state', (state) => relay('state', state.plugin, state)),
    notifications.on('pluginError', (error) =>
      relay('pluginError', error.plugin, publicError(error, needs)),
    ),
    bus.subscribe('*', ({ name, payload, source, time }) =>
      relay('event', source, { name, payload: shown(payload), source, time }),
    ),
  ];
}

/** Measured by the codec, which stops at the limit. Making JSON of a large one can take seconds. */
function shown(payload: unknown): unknown {
  try {
    encode(payload, { size: MAX_PAYLOAD_LENGTH, depth: Infinity });
    return payload;
  } catch {
    return '(too large to show)';
  }
}
