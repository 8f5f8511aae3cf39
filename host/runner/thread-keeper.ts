import type IsolatedVm from 'isolated-vm';
import { ivm } from './blank.ts';

/** Its name is the one that profiles have for time in which nothing runs. */
const WAITER = `const cell = new Int32Array($0);
return { '(idle)'(until) {
  for (let now; (now = Atomics.load(cell, 0)) < until; ) Atomics.wait(cell, 0, now);
} }['(idle)'];`;

/**
 * V8's profiler samples only the thread on which it was started, and an isolate that has run out of
 * tasks may go on with another. So while a profile is taken, the last task is always one that waits.
 */
export class ThreadKeeper {
  readonly #cell: Int32Array;
  readonly #waiter: IsolatedVm.Reference;
  #tasks = 0;
  #keeping = false;

  /** The tasks run in a context of their own, which no debugger and no plugin sees. */
  static async of(isolate: IsolatedVm.Isolate): Promise<ThreadKeeper> {
    const cell = new Int32Array(new SharedArrayBuffer(4));
    const shared = new ivm.ExternalCopy(cell.buffer).copyInto({ release: true });
    const context = await isolate.createContext();
    const waiter = await context.evalClosure(WAITER, [shared], { result: { reference: true } });
    return new ThreadKeeper(cell, waiter);
  }

  private constructor(cell: Int32Array, waiter: IsolatedVm.Reference) {
    this.#cell = cell;
    this.#waiter = waiter;
  }

  keep(keeping: boolean): void {
    this.#keeping = keeping;
    this.runTasks();
  }

  /** Lets the tasks that are queued run, and then any microtasks. */
  runTasks(): void {
    const task = ++this.#tasks;
    this.#waiter.applyIgnored(undefined, [task]);
    Atomics.store(this.#cell, 0, this.#keeping ? task - 1 : task);
    Atomics.notify(this.#cell, 0);
  }

  /** Follows each task that the isolate is given. */
  makeWay(): void {
    if (this.#keeping) this.runTasks();
  }
}
