export function numberText(value: number): string {
  return value.toLocaleString(undefined, { maximumFractionDigits: 1 });
}

export function timeText(time: string): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
}
