import type { Progress } from '../../index.ts';
import { send } from './api.ts';
import { repeat } from './view.ts';

const RECONNECT_MS = 2000;

interface Messages {
  log: { plugin: string; level: string; message: string; time: string | number };
  event: { name: string; payload: unknown; source?: string; time: string | number };
  pluginError: { code: string; message: string; plugin?: string; time: string | number };
  state: { plugin: string; state: string; reason?: string };
  progress: Progress;
  connected: boolean;
}

const messages = new EventTarget();

export function listen<Kind extends keyof Messages>(
  kind: Kind,
  signal: AbortSignal,
  listener: (message: Messages[Kind]) => void,
): void {
  const relay = (event: Event): void => listener((event as CustomEvent<Messages[Kind]>).detail);
  messages.addEventListener(kind, relay, { signal });
}

/** Reads server-sent events with fetch, since EventSource cannot send a token. */
export function connect(signal: AbortSignal): void {
  void repeat(() => read(signal).finally(() => publish('connected', false)), RECONNECT_MS, signal);
}

async function read(signal: AbortSignal): Promise<void> {
  const { body } = await send('stream', { signal });
  if (!body) return;
  publish('connected', true);
  let pending = '';
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const blocks = (pending + chunk.value).split('\n\n');
    pending = blocks.pop() ?? '';
    for (const block of blocks) {
      const [kind, data] = [fieldOf(block, 'event'), fieldOf(block, 'data')];
      if (kind && data) publish(kind, JSON.parse(data));
    }
  }
}

function fieldOf(block: string, name: string): string | undefined {
  return block
    .split('\n')
    .find((line) => line.startsWith(`${name}:`))
    ?.slice(name.length + 1)
    .trim();
}

function publish(kind: string, detail: unknown): void {
  messages.dispatchEvent(new CustomEvent(kind, { detail }));
}
