import type { Plan } from '../../index.ts';

export function sizeText(bytes: number): string {
  const power = [2, 1].find((one) => bytes >= 1024 ** one) ?? 0;
  return `${numberText(bytes / 1024 ** power)} ${['B', 'KB', 'MB'][power]}`;
}

export function numberText(value: number): string {
  return value.toLocaleString(undefined, { maximumFractionDigits: 1 });
}

export function timeText(time: string): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
}

export function storageText({ keys, bytes }: { keys: number; bytes: number }): string {
  return `${sizeText(bytes)} in ${keys} ${keys === 1 ? 'key' : 'keys'}`;
}

export function sourceText(origin: Plan['origin']): string {
  return origin.kind === 'path' ? origin.path : origin.registry;
}
