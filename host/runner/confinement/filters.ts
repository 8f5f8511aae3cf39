/** The seccomp filters, as classic BPF programs over the kernel's `seccomp_data`. */
import { type Arch, HARMLESS, OTHERS } from './syscalls.ts';

export type Instruction = [code: number, ifTrue: number, ifFalse: number, operand: number];

const [LOAD, AND, IF_EQUAL, IF_AT_LEAST, RETURN] = [0x20, 0x54, 0x15, 0x35, 0x06];
const [NUMBER_AT, ARCH_AT, ARGUMENTS_AT] = [0, 4, 16];
const AUDIT_ARCH = { x64: 0xc000003e, arm64: 0xc00000b7 };
/** On x64, the calls of the x32 interface have this bit, and other meanings. */
const X32 = 0x40000000;

const ALLOW: Instruction = [RETURN, 0, 0, 0x7fff0000];
const KILL: Instruction = [RETURN, 0, 0, 0x80000000];
const fail = (errno: number): Instruction => [RETURN, 0, 0, 0x50000 + errno];
const [EPERM, EINVAL, ENOSYS] = [1, 22, 38];

/** CLONE_VM, CLONE_SIGHAND and CLONE_THREAD. */
const THREAD = 0x10900;
const NEW_NAMESPACES = 0x7e020000;
/** MADV_NORMAL, _DONTNEED, _FREE, _DONTFORK, _HUGEPAGE, _NOHUGEPAGE, _DONTDUMP and _DODUMP. */
const ADVICE = [0, 4, 8, 10, 14, 15, 16, 17];
const PR_SET_NAME = 15;
/** F_GETFD, F_SETFD, F_GETFL and F_SETFL. F_SETOWN would be a way to signal others. */
const FLAG_COMMANDS = [1, 2, 3, 4];
const FIONBIO = 0x5421;

/** For the launcher. A ring's requests pass no filter, and libuv makes rings as it starts. */
export function withoutRings(arch: Arch): Instruction[] {
  return [...preamble(arch), ...when(OTHERS.io_uring_setup[arch], [fail(ENOSYS)]), ALLOW];
}

/** For the runner, whose process id is `pid`. Whatever is not named here fails. */
export function allowList(arch: Arch, pid: number): Instruction[] {
  const rules: [keyof typeof OTHERS, Instruction[]][] = [
    ['clone', onlyWith(0, [THREAD], THREAD | NEW_NAMESPACES)],
    ['kill', onlyWith(0, [pid])],
    ['tgkill', onlyWith(0, [pid])],
    // With another error, glibc would not fall back from advice that is newer than these.
    ['madvise', [...onlyWith(2, ADVICE).slice(0, -1), fail(EINVAL)]],
    ['prctl', onlyWith(0, [PR_SET_NAME])],
    ['fcntl', onlyWith(1, FLAG_COMMANDS)],
    ['ioctl', onlyWith(1, [FIONBIO])],
    // Its flags lie in memory, where a filter cannot look. The C library then uses clone.
    ['clone3', [fail(ENOSYS)]],
    // With EPERM, koffi hangs at exit.
    ['fsync', [fail(EINVAL)]],
  ];
  return [
    ...preamble(arch),
    ...Object.values(HARMLESS).flatMap((numbers) => when(numbers[arch], [ALLOW])),
    ...rules.flatMap(([name, rule]) => when(OTHERS[name][arch], rule)),
    fail(EPERM),
  ];
}

/** Refuses the calls of other interfaces, and leaves the call's number loaded. */
function preamble(arch: Arch): Instruction[] {
  return [
    [LOAD, 0, 0, ARCH_AT],
    [IF_EQUAL, 1, 0, AUDIT_ARCH[arch]],
    KILL,
    [LOAD, 0, 0, NUMBER_AT],
    [IF_AT_LEAST, 0, 1, X32],
    fail(EPERM),
  ];
}

/** `then` must end in a return. */
function when(value: number, then: Instruction[]): Instruction[] {
  return [[IF_EQUAL, 0, then.length, value], ...then];
}

/** The kernel reads only the low half of each argument that is judged here. */
function onlyWith(argument: number, values: number[], mask = 0xffffffff): Instruction[] {
  return [
    [LOAD, 0, 0, ARGUMENTS_AT + 8 * argument],
    [AND, 0, 0, mask],
    ...values.flatMap((value) => when(value, [ALLOW])),
    fail(EPERM),
  ];
}
