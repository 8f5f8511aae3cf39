import { z } from 'zod';
import type { Limits } from '../limits.ts';

const count = z.int().positive();
const milliseconds = count.max(2 ** 31 - 1);

/** Some of the limits, as an application sets them and as a manifest asks for them. */
export const limitsSchema = z
  .strictObject({
    memoryMb: count.min(16).max(16_384),
    cpuMs: milliseconds,
    backgroundCpuPercent: z.number().positive().max(100),
    timeoutMs: milliseconds,
    storageMb: z.number().positive(),
    storageKeys: count,
    valueMb: z.number().min(0.001).max(64),
    valueDepth: count.max(1000),
    hostCalls: count,
    timers: count,
    logKbPerSecond: z.number().min(4),
    concurrentCalls: count,
    queuedCalls: count,
    callDepth: count.max(100),
    eventsPerSecond: z.number().min(0.1),
    jobs: count,
    fetches: count,
    fetchMb: z.number().positive(),
    fetchTimeoutMs: milliseconds,
    sockets: count,
  } satisfies Record<keyof Limits, z.ZodType>)
  .partial();
