/** Loggers write to descriptors 1 and 2 themselves. As with `process.stdout`, that is the log. */
import { denied } from '../common/denied.ts';

type Operation = (fd: unknown, ...args: unknown[]) => unknown;

export const standardOutput: Record<string, Operation> = {
  ...bothForms('write', write),
  ...bothForms('fsync', () => undefined),
  ...bothForms('fdatasync', () => undefined),
};

/** The function and its `Sync` twin. Both refuse every other descriptor. */
function bothForms(name: string, work: Operation): Record<string, Operation> {
  const guarded = (key: string, allowed: Operation): Record<string, Operation> => ({
    [key]: (fd, ...args) =>
      fd === 1 || fd === 2
        ? allowed(fd, ...args)
        : (denied('fs', 'files', key)[key] as Operation)(fd),
  });
  return {
    ...guarded(`${name}Sync`, work),
    ...guarded(name, (fd, ...args) => {
      const callback = args.pop() as Operation;
      process.nextTick(callback, null, work(fd, ...args), args[0]);
    }),
  };
}

function write(fd: unknown, data: unknown, ...rest: unknown[]): number {
  const bytes = bytesOf(data, rest);
  console[fd === 1 ? 'info' : 'error'](bytes.toString().replace(/\r?\n$/, ''));
  return bytes.length;
}

/** Text is followed by a position and an encoding; bytes by an offset and a length, or options. */
function bytesOf(data: unknown, [second, third]: unknown[]): Buffer {
  if (!ArrayBuffer.isView(data)) return Buffer.from(data as string, third as BufferEncoding);
  const range = typeof second === 'object' && second ? second : { offset: second, length: third };
  const { offset, length } = range as { offset?: number; length?: number };
  const rest = Buffer.from(data.buffer, data.byteOffset, data.byteLength).subarray(offset ?? 0);
  return rest.subarray(0, length ?? rest.length);
}
