import { describe, expect, test } from 'vitest';
import { allowList, withoutRings } from '../../../../host/runner/confinement/filters.ts';
import { HARMLESS } from '../../../../host/runner/confinement/syscalls.ts';

const PID = 4321;
const AUDIT = { x64: 0xc000003e, arm64: 0xc00000b7, i386: 0x40000003, arm: 0x40000028 };
const VERDICTS = {
  0x7fff0000: 'allow',
  0x80000000: 'kill',
  0x50001: 'EPERM',
  0x50016: 'EINVAL',
  0x50026: 'ENOSYS',
};

/** Interprets a filter as the kernel would. */
function verdict(filter, arch, number, ...args) {
  const data = Buffer.alloc(64);
  data.writeUInt32LE(number, 0);
  data.writeUInt32LE(AUDIT[arch], 4);
  args.forEach((value, index) => data.writeBigInt64LE(BigInt(value), 16 + 8 * index));
  for (let at = 0, held = 0; ; at++) {
    const [code, ifTrue, ifFalse, operand] = filter[at];
    if (code === 0x06) return VERDICTS[operand];
    if (code === 0x20) held = data.readUInt32LE(operand);
    else if (code === 0x54) held = (held & operand) >>> 0;
    else at += { 0x15: held === operand, 0x35: held >= operand }[code] ? ifTrue : ifFalse;
  }
}

/** The name, the numbers on x64 and arm64 from the kernel's headers, the arguments, the verdict. */
const CASES = [
  ['read', 0, 63, [], 'allow'],
  ['write', 1, 64, [], 'allow'],
  ['mmap', 9, 222, [], 'allow'],
  ['futex', 202, 98, [], 'allow'],
  ['epoll_pwait', 281, 22, [], 'allow'],
  ['getrandom', 318, 278, [], 'allow'],
  ['exit_group', 231, 94, [], 'allow'],
  ['openat', 257, 56, [], 'EPERM'],
  ['socket', 41, 198, [], 'EPERM'],
  ['connect', 42, 203, [], 'EPERM'],
  ['execve', 59, 221, [], 'EPERM'],
  ['execveat', 322, 281, [], 'EPERM'],
  ['ptrace', 101, 117, [], 'EPERM'],
  ['process_vm_writev', 311, 271, [], 'EPERM'],
  ['pidfd_open', 434, 434, [], 'EPERM'],
  ['tkill', 200, 130, [], 'EPERM'],
  ['rt_sigqueueinfo', 129, 138, [], 'EPERM'],
  ['io_uring_enter', 426, 426, [], 'EPERM'],
  ['unlinkat', 263, 35, [], 'EPERM'],
  ['sendmsg', 46, 211, [], 'EPERM'],
  ['prlimit64', 302, 261, [], 'EPERM'],
  ['bpf', 321, 280, [], 'EPERM'],
  ['unshare', 272, 97, [], 'EPERM'],
  ['clone of a thread', 56, 220, [0x3d0f00], 'allow'],
  ['clone of a process', 56, 220, [17], 'EPERM'],
  ['clone as vfork does', 56, 220, [0x4111], 'EPERM'],
  ['clone into a namespace', 56, 220, [0x103d0f00], 'EPERM'],
  ['clone3', 435, 435, [], 'ENOSYS'],
  ['kill of itself', 62, 129, [PID, 9], 'allow'],
  ['kill of another', 62, 129, [1, 9], 'EPERM'],
  ['kill of its group', 62, 129, [0, 9], 'EPERM'],
  ['kill of all', 62, 129, [-1, 9], 'EPERM'],
  ['tgkill of another', 234, 131, [1, PID, 9], 'EPERM'],
  ['fcntl F_GETFL', 72, 25, [3, 3], 'allow'],
  ['fcntl F_SETOWN', 72, 25, [3, 8], 'EPERM'],
  ['ioctl TIOCSTI', 16, 29, [2, 0x5412], 'EPERM'],
  ['prctl PR_SET_PTRACER', 157, 167, [0x59616d61], 'EPERM'],
  ['madvise MADV_DONTNEED', 28, 233, [0, 0, 4], 'allow'],
  ['madvise MADV_HWPOISON', 28, 233, [0, 0, 100], 'EINVAL'],
] as const;

describe.each(['x64', 'arm64'] as const)('on %s', (arch) => {
  const filter = allowList(arch, PID);

  test('each call gets its verdict', () => {
    const verdicts = CASES.map(([name, x64, arm64, args]) => [
      name,
      verdict(filter, arch, { x64, arm64 }[arch], ...args),
    ]);
    expect(verdicts).toEqual(CASES.map(([name, , , , expected]) => [name, expected]));
  });

  test('no call is allowed outright but the harmless ones, and none of another interface', () => {
    const numbers = Array.from({ length: 1024 }, (_, number) => number);
    const allowed = numbers.filter(
      (number) => verdict(filter, arch, number, -1, -1, -1) === 'allow',
    );
    expect(new Set(allowed)).toEqual(new Set(Object.values(HARMLESS).map((one) => one[arch])));
    for (const program of [filter, withoutRings(arch)]) {
      expect(verdict(program, arch, 0x40000000 + HARMLESS.read[arch])).toBe('EPERM');
      for (const other of Object.keys(AUDIT).filter((one) => one !== arch))
        expect(verdict(program, other, HARMLESS.read[arch])).toBe('kill');
    }
  });

  test("the launcher's filter refuses only a ring", () => {
    expect([425, 221].map((number) => verdict(withoutRings(arch), arch, number))).toEqual([
      'ENOSYS',
      'allow',
    ]);
  });
});
