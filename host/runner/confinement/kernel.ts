/** System calls that Node has no function for, by way of koffi's prebuilt addon. */
import type { Instruction } from './filters.ts';
import { type Arch, OTHERS } from './syscalls.ts';

interface Koffi {
  load(library: null): { func(signature: string): (...args: (number | bigint)[]) => number };
  address(bytes: ArrayBufferView): bigint;
  errno(): number;
}

const PR_SET_NO_NEW_PRIVS = 38;
const [SET_MODE_FILTER, ON_ALL_THREADS] = [1, 1];

export class Kernel {
  readonly arch = process.arch as Arch;
  readonly #koffi: Koffi;
  readonly #syscall: (...args: (number | bigint)[]) => number;

  /** `folder` is that of koffi's package for this architecture. */
  constructor(folder: string) {
    const load = (libc: string): Koffi => {
      const module = { exports: {} };
      process.dlopen(module, `${folder}/${libc}_${this.arch}/koffi.node`);
      return module.exports as Koffi;
    };
    try {
      this.#koffi = load('linux');
    } catch {
      this.#koffi = load('musl');
    }
    this.#syscall = this.#koffi.load(null).func('long syscall(long, long, long, long, long, long)');
  }

  /** Throws unless the call gives 0. Bytes are passed by their address. */
  call(name: keyof typeof OTHERS, ...args: (number | ArrayBufferView)[]): void {
    const words = args.map((one) => (typeof one === 'number' ? one : this.#koffi.address(one)));
    const [a = 0, b = 0, c = 0, d = 0, e = 0] = words;
    if (this.#syscall(OTHERS[name][this.arch], a, b, c, d, e) === 0) return;
    throw new Error(`the kernel refused ${name} (errno ${this.#koffi.errno()})`);
  }

  /** For good, on every thread, and for any program that this process becomes. */
  install(filter: Instruction[]): void {
    // A `sock_fprog`, and after it the instructions that it points to.
    const bytes = Buffer.alloc(16 + 8 * filter.length);
    bytes.writeUInt16LE(filter.length, 0);
    bytes.writeBigUInt64LE(this.#koffi.address(bytes) + 16n, 8);
    for (const [index, [code, ifTrue, ifFalse, operand]] of filter.entries()) {
      const at = 16 + 8 * index;
      bytes.writeUInt16LE(code, at);
      bytes.set([ifTrue, ifFalse], at + 2);
      bytes.writeUInt32LE(operand, at + 4);
    }
    this.call('prctl', PR_SET_NO_NEW_PRIVS, 1);
    this.call('seccomp', SET_MODE_FILTER, ON_ALL_THREADS, bytes);
  }
}
