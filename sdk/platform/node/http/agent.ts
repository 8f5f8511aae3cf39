/**
 * Agents take the same steps as Node's, so a subclass runs as written, and one that opens its own
 * socket, as a proxy agent does, meets the denial of `net`. The host keeps connections alive.
 * They are ordinary functions, which old packages need for `Agent.call(this)`.
 */
import EventEmitter from 'node:events';
import type { AgentOptions } from 'node:https';
import type { Options } from './arguments.ts';
import { Socket } from './socket.ts';

type Created = (error: Error | null, socket?: Socket) => void;

interface Waiting {
  onSocket(socket: Socket | undefined, error?: Error | null): void;
}

export interface Agent extends EventEmitter {
  options: AgentOptions;
  protocol: string;
  defaultPort: number;
  maxSockets: number;
  sockets: Record<string, Socket[]>;
  requests: Record<string, Waiting[]>;
  getName(options: Options): string;
  addRequest(request: Waiting, options: Options): void;
  createSocket(request: Waiting, options: Options, done: Created): void;
  createConnection(options: Options, done: Created): Socket | undefined;
}

const queuedOptions = new WeakMap<Waiting, Options>();

export function Agent(this: Agent | undefined, options: AgentOptions = {}): Agent {
  if (!(this instanceof Agent)) return Reflect.construct(Agent, [options]) as Agent;
  Reflect.apply(EventEmitter, this, []);
  return Object.assign(this as Agent, {
    options: { ...options },
    protocol: 'http:',
    defaultPort: 80,
    keepAlive: options?.keepAlive ?? false,
    keepAliveMsecs: options?.keepAliveMsecs ?? 1000,
    maxSockets: options?.maxSockets || Agent.defaultMaxSockets,
    maxFreeSockets: options?.maxFreeSockets || 256,
    maxTotalSockets: options?.maxTotalSockets ?? Infinity,
    totalSocketCount: 0,
    sockets: {},
    freeSockets: {},
    requests: {},
  });
}

Agent.defaultMaxSockets = Infinity;
Object.setPrototypeOf(Agent.prototype, EventEmitter.prototype);
Object.assign(Agent.prototype, {
  getName: ({ host, port }: Options = {}): string => `${host ?? 'localhost'}:${port ?? ''}:`,

  addRequest(this: Agent, request: Waiting, given: Options): void {
    const options = { ...given, ...this.options, timeout: given.timeout ?? this.options.timeout };
    const name = this.getName(options);
    if ((this.sockets[name]?.length ?? 0) < this.maxSockets) return serve(this, request, options);
    queuedOptions.set(request, options);
    (this.requests[name] ??= []).push(request);
  },

  createSocket(this: Agent, _request: Waiting, options: Options, done: Created): void {
    let called = false;
    const created: Created = (error, socket) => {
      if (called) return;
      called = true;
      if (socket) track(this, this.getName(options), socket);
      done(error, socket);
    };
    const socket = this.createConnection(options, created);
    if (socket) created(null, socket);
  },

  createConnection: (options: Options): Socket => new Socket(options, false),
  keepSocketAlive: (): boolean => true,
  reuseSocket(): void {},

  destroy(this: Agent): void {
    for (const socket of Object.values(this.sockets).flat()) socket.destroy();
  },
});

export function SecureAgent(this: Agent | undefined, options: AgentOptions = {}): Agent {
  if (!(this instanceof SecureAgent)) return Reflect.construct(SecureAgent, [options]) as Agent;
  return Object.assign(Agent.call(this, options), { protocol: 'https:', defaultPort: 443 });
}

SecureAgent.defaultMaxSockets = Infinity;
Object.setPrototypeOf(SecureAgent.prototype, Agent.prototype);
SecureAgent.prototype.createConnection = (options: Options): Socket => new Socket(options, true);

function serve(agent: Agent, request: Waiting, options: Options): void {
  try {
    agent.createSocket(request, options, (error, socket) => request.onSocket(socket, error));
  } catch (error) {
    request.onSocket(undefined, error as Error);
  }
}

function track(agent: Agent, name: string, socket: Socket): void {
  (agent.sockets[name] ??= []).push(socket);
  socket.once('close', () => {
    const open = (agent.sockets[name] ?? []).filter((other) => other !== socket);
    if (open.length > 0) agent.sockets[name] = open;
    else delete agent.sockets[name];
    while ((agent.sockets[name]?.length ?? 0) < agent.maxSockets) {
      const next = agent.requests[name]?.shift();
      if (!next) return void delete agent.requests[name];
      serve(agent, next, queuedOptions.get(next) ?? {});
    }
  });
}
