import type IsolatedVm from 'isolated-vm';
import type { InspectionEvent } from '../../sdk/wire/protocol.ts';
import type { Blank } from './blank.ts';
import { ThreadKeeper } from './thread-keeper.ts';

const NUDGE_MS = 50;
/** Its id is that of no command. */
const NUDGE = '{"id":0,"method":"Runtime.getIsolateId"}';
/** These may answer from a microtask, which isolated-vm runs only after a task. */
const AWAITING = /^Runtime\.(?:evaluate|callFunctionOn|runScript|awaitPromise)$/;

/** Resolves once the host is ready for the isolate to go on. */
type TellHost = (event: InspectionEvent, message?: string) => Promise<unknown>;

interface Opened {
  isolate: IsolatedVm.Isolate;
  session: IsolatedVm.InspectorSession;
  keeper: ThreadKeeper;
}

/** Each ends with its isolate. Disposed of or collected amid a command, it aborts the process. */
const sessions: IsolatedVm.InspectorSession[] = [];

/** An isolate's one session with V8's inspector. The host stands between it and any debugger. */
export class Inspection {
  readonly #tell: TellHost;
  #opened: Opened | undefined;
  #unanswered = 0;
  #nudging: NodeJS.Timeout | undefined;

  constructor(tell: TellHost) {
    this.#tell = tell;
    // The profiler's last signal can arrive after its handler has gone, and would end the process.
    if (process.listenerCount('SIGPROF') === 0) process.on('SIGPROF', () => {});
  }

  /** isolated-vm crashes if a session is used after its isolate has passed the memory limit. */
  get #live(): Opened | undefined {
    return this.#opened?.isolate.isDisposed ? undefined : this.#opened;
  }

  async open({ isolate, ready }: Blank): Promise<void> {
    // The isolate must be idle, since isolated-vm connects a session without its lock.
    await ready;
    const keeper = await ThreadKeeper.of(isolate);
    const session = isolate.createInspectorSession();
    sessions.push(session);
    this.#opened = { isolate, session, keeper };
    session.onNotification = (message) => void this.#tell('message', message);
    session.onResponse = (id, message) => {
      if (id === 0) return;
      this.#unanswered--;
      void this.#tell('message', message);
    };
    // isolated-vm can miss a command that comes just as it pauses, until the next one wakes it.
    this.#nudging = setInterval(() => {
      if (this.#unanswered > 0) this.#live?.session.dispatchProtocolMessage(NUDGE);
    }, NUDGE_MS);
    await this.#tell('opened');
  }

  /** Waits while a debugger reads the source map and places its breakpoints. */
  async compiled(): Promise<void> {
    await this.#tell('compiled');
  }

  /** The isolate has been given a turn. */
  entered(): void {
    this.#live?.keeper.makeWay();
  }

  send(command: string): void {
    if (!this.#live) return;
    const { session, keeper } = this.#live;
    const { method } = JSON.parse(command) as { method: string };
    if (method === 'Profiler.start') keeper.keep(true);
    this.#unanswered++;
    session.dispatchProtocolMessage(command);
    if (method === 'Profiler.stop' || method === 'Profiler.disable') keeper.keep(false);
    else if (AWAITING.test(method)) keeper.runTasks();
  }

  close(): void {
    clearInterval(this.#nudging);
    this.#opened = undefined;
  }
}
