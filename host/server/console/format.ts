export function numberText(value: number): string {
  return value.toLocaleString(undefined, { maximumFractionDigits: 1 });
}

export function timeText(time: string): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
}

/** The packages on the way from a plugin to one that it holds. */
export function chainText(path: string[]): string {
  return path.join(' › ');
}
