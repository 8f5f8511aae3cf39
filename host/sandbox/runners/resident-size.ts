import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { win32 } from 'node:path';
import { promisify } from 'node:util';

const COMMAND_TIMEOUT_MS = 5000;

/** How often to look. Only Linux tells another process's size without a process being started. */
export function sampleIntervalMs(platform: string): number {
  if (platform === 'linux') return 0;
  return platform === 'win32' ? 1000 : 500;
}

/** A process's resident size in kB. NaN, or a rejection, if the system does not tell. */
export async function residentKb(pid: number): Promise<number> {
  if (process.platform === 'linux') {
    return Number(/^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1]);
  }
  if (process.platform !== 'win32') {
    return parsePs(await outputOf('/bin/ps', ['-o', 'rss=', '-p', String(pid)]));
  }
  // By its full path, since Windows would look in the current folder first.
  const tasklist = win32.join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', 'tasklist.exe');
  return parseTasklist(
    await outputOf(tasklist, ['/fi', `PID eq ${pid}`, '/fo', 'csv', '/nh']),
    pid,
  );
}

export function parsePs(output: string): number {
  return Number(/^\s*(\d+)\s*$/.exec(output)?.[1]);
}

/** The unit, the marks between digits and the line that says "no tasks" all vary by locale. */
export function parseTasklist(output: string, pid: number): number {
  const rows = output.split('\n').map((line) => line.match(/"[^"]*"/g) ?? []);
  const size = rows.find((cells) => cells[1] === `"${pid}"`)?.[4];
  return Number(size?.match(/\d+/g)?.join(''));
}

async function outputOf(command: string, args: string[]): Promise<string> {
  const options = { windowsHide: true, timeout: COMMAND_TIMEOUT_MS };
  return (await promisify(execFile)(command, args, options)).stdout;
}
