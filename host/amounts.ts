/** Amounts in words, for the command line and the console. */
import type { StorageUsage } from './store/usage.ts';

export function usageText({ keys, bytes }: StorageUsage): string {
  return `${countText(keys, 'key')}, ${sizeText(bytes)}`;
}

export function countText(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function sizeText(bytes: number): string {
  if (bytes < 2 ** 10) return `${bytes} B`;
  if (bytes < 2 ** 20) return `${(bytes / 2 ** 10).toFixed(1)} KB`;
  return `${(bytes / 2 ** 20).toFixed(1)} MB`;
}
