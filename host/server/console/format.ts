import type { Plan } from '../../index.ts';

export function numberText(value: number): string {
  return value.toLocaleString(undefined, { maximumFractionDigits: 1 });
}

export function timeText(time: string): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
}

export function sourceText(origin: Plan['origin']): string {
  return origin.kind === 'path' ? origin.path : origin.registry;
}
