/** Whether `name` fits `pattern`, in which each `*` stands for any text, slashes included. */
export function matchesName(pattern: string, name: string): boolean {
  const [first = '', ...middle] = pattern.split('*');
  const last = middle.pop();
  if (last === undefined) return name === pattern;
  if (!name.startsWith(first)) return false;
  // The earliest place for each part leaves most room for the rest, so none is tried twice.
  let position = first.length;
  for (const part of middle) {
    const found = name.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return name.length - last.length >= position && name.endsWith(last);
}

/** The two parts of a rule such as `@acme/*@<2`. */
export function splitRule(rule: string): { pattern: string; range?: string } {
  const at = rule.indexOf('@', 1);
  return at < 0 ? { pattern: rule } : { pattern: rule.slice(0, at), range: rule.slice(at + 1) };
}
