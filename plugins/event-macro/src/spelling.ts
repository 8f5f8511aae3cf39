/** Words are compared, and quoted in messages, up to this length. */
const LONGEST = 50;

/** A sentence that names a word and the known one that is nearest to it. */
export function unknownWord(word: string, known: string[]): string {
  const distances = known.map((other) => distance(word, other));
  const nearest = known[distances.indexOf(Math.min(...distances))];
  const advice = nearest === undefined ? '' : `; the nearest known word is "${nearest}"`;
  return `"${word.slice(0, LONGEST)}" is not in the vocabulary${advice}.`;
}

/**
 * Whether two words differ only in case or, from five letters up, by one edit. A file may ask this
 * a million times, so it reads them only from their ends.
 */
export function resembles(name: string, word: string): boolean {
  if (Math.abs(name.length - word.length) > 1) return false;
  const [a, b] = [name.toLowerCase(), word.toLowerCase()];
  if (a === b || a.length < 5) return a === b;
  let start = 0;
  while (a[start] === b[start]) start++;
  let [endA, endB] = [a.length - 1, b.length - 1];
  for (; endA >= start && endB >= start && a[endA] === b[endB]; endA--) endB--;
  if (endA <= start && endB <= start) return true;
  return endA === start + 1 && endB === endA && a[start] === b[endB] && a[endA] === b[start];
}

/** The number of edits between two words, without regard to case. A swap of neighbours is one. */
function distance(one: string, other: string): number {
  const [a = '', b = ''] = [one, other].map((word) => word.slice(0, LONGEST).toLowerCase());
  let before: number[] = [];
  let row = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const replaced = (row[j] ?? 0) + (a[i] === b[j] ? 0 : 1);
      const swapped = a[i] === b[j - 1] && a[i - 1] === b[j] ? (before[j - 1] ?? 0) + 1 : Infinity;
      next.push(Math.min(replaced, swapped, (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    [before, row] = [row, next];
  }
  return row[b.length] ?? 0;
}
