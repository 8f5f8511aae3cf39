import { setTimeout as sleep } from 'node:timers/promises';
import type { Inspector, Target } from '../../sandbox/inspector.ts';
import { type Command, commandFrom, type Message, messageFrom } from './messages.ts';
import { Setup } from './setup.ts';

/** isolated-vm first makes a context for itself, and names none as the default. */
const PLUGIN_CONTEXT = 2;
const CONTEXT_FIELDS = new Map([
  ['Runtime.evaluate', 'contextId'],
  ['Runtime.compileScript', 'executionContextId'],
  ['Runtime.globalLexicalScopeNames', 'executionContextId'],
]);
const DOMAINS = ['Debugger', 'Profiler', 'HeapProfiler', 'Runtime'];
/** A debugger does not say when it has placed its breakpoints, so a silence stands for that. */
const QUIET_MS = 500;
const MAX_HOLD_MS = 5000;
const MAX_PENDING = 10_000;

export interface Client {
  send(message: string): void;
  close(): void;
}

/**
 * Shows a debugger the isolates of one plugin as a single target. A new isolate looks like a
 * page that reloads: the debugger stays attached, and its breakpoints hold.
 */
export class Relay implements Inspector {
  paused = false;
  readonly #name: string;
  #client: Client | undefined;
  #target: Target | undefined;
  #setup = new Setup();
  /** The client's commands, by the ids that isolates see. Between isolates they wait here. */
  readonly #pending = new Map<number, Command>();
  #lastId = 0;
  #heardAt = 0;

  constructor(name: string) {
    this.#name = name;
  }

  /** A new debugger takes the place of the last, which may be in a forgotten tab. */
  connect(client: Client): void {
    if (this.#client) this.disconnect(this.#client);
    this.#client = client;
  }

  /** The plugin runs on, with no breakpoints. */
  disconnect(client: Client): void {
    if (client !== this.#client) return;
    this.#client = undefined;
    client.close();
    this.#setup = new Setup();
    this.#pending.clear();
    this.paused = false;
    for (const domain of DOMAINS) this.#send({ method: `${domain}.disable` });
  }

  command(client: Client, text: string): void {
    if (client !== this.#client) return;
    const command = commandFrom(text);
    if (!command || this.#pending.size >= MAX_PENDING) return this.disconnect(client);
    const field = CONTEXT_FIELDS.get(command.method);
    if (field && !command.params?.uniqueContextId)
      command.params = { [field]: PLUGIN_CONTEXT, ...command.params };
    this.#heardAt = performance.now();
    this.#pending.set(++this.#lastId, command);
    this.#send(command, this.#lastId);
  }

  opened(target: Target): void {
    this.#target = target;
    target.life.addEventListener('abort', () => this.#ended());
    for (const command of this.#setup.commands) this.#send(command);
    for (const [id, command] of this.#pending) this.#send(command, id);
  }

  async compiled(): Promise<void> {
    const began = (this.#heardAt = performance.now());
    const waits = (now: number): boolean =>
      now - this.#heardAt < QUIET_MS && now - began < MAX_HOLD_MS;
    while (this.#client && waits(performance.now())) await sleep(QUIET_MS / 10);
  }

  receive(text: string): void {
    const message = messageFrom(text);
    if (message?.id !== undefined) this.#reply(message.id, message);
    else if (message) this.#event(message);
  }

  #reply(id: number, reply: Message): void {
    const command = this.#pending.get(id);
    if (!command) return;
    this.#pending.delete(id);
    if (reply.result) this.#setup.note(command, reply.result);
    this.#client?.send(JSON.stringify({ ...reply, id: command.id }));
  }

  #event(event: Message): void {
    if (!this.#client) return;
    const { method, params } = event;
    if (method === 'Debugger.paused') this.paused = true;
    else if (method === 'Debugger.resumed') this.paused = false;
    else if (method === 'Runtime.executionContextCreated') {
      const context: { id?: unknown } = Object(params?.context);
      if (context.id !== PLUGIN_CONTEXT) return;
      Object.assign(context, { name: this.#name, auxData: { isDefault: true } });
    }
    this.#client.send(JSON.stringify(event));
  }

  #ended(): void {
    this.#target = undefined;
    const error = { code: -32_000, message: 'The plugin was stopped.' };
    for (const [id, command] of this.#pending)
      if (!Setup.lasts(command)) this.#reply(id, { error });
    if (this.paused) this.#event({ method: 'Debugger.resumed', params: {} });
    this.#event({ method: 'Runtime.executionContextsCleared', params: {} });
  }

  #send(command: Omit<Command, 'id'>, id = ++this.#lastId): void {
    this.#target?.send(JSON.stringify({ ...command, id }));
  }
}
