import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { type Block, blocksOf, linesOf, ROOT } from './pages.ts';
import type { Terminal } from './terminal.ts';

interface Habits {
  /** Commands that run until Ctrl-C, each with what it prints once it is ready. */
  lasting?: Record<string, string>;
  /** Fits a block to the test, as with a free port. */
  adapt?(text: string): string;
  /** Gives false to pass over a line. */
  before?(line: string): unknown;
}

/** Does what a page says, in order. It gives the output of each line, by the line. */
export async function follow(page: string, terminal: Terminal, habits: Habits = {}) {
  const { lasting = {}, adapt = (text) => text, before } = habits;
  const printed = new Map<string, string>();
  for (const block of blocksOf(page)) {
    const text = adapt(block.text);
    if (block.lang !== 'sh') save(block, text, terminal.cwd);
    for (const line of block.lang === 'sh' ? linesOf({ ...block, text }) : []) {
      if ((await before?.(line.text)) === false) continue;
      const ready = lasting[line.text];
      if (ready) await terminal.leaveRunning(line).shown(ready);
      else printed.set(line.text, await terminal.enter(line));
    }
  }
  return printed;
}

/** The sentence before a block ends in the name of its file. It may speak of one field of that. */
function save({ page, line, place }: Block, text: string, cwd: string): void {
  const above = readFileSync(path.join(ROOT, page), 'utf8')
    .split('\n')
    .slice(0, line - 2)
    .join(' ');
  const [, field, name] = /(field of )?`([^`]+)`:\s*$/.exec(above) ?? [];
  if (!name) throw new Error(`${place}: the text does not say where this goes`);
  const file = path.join(cwd, name);
  mkdirSync(path.dirname(file), { recursive: true });
  const merged = () =>
    JSON.stringify({ ...JSON.parse(readFileSync(file, 'utf8')), ...JSON.parse(text) });
  writeFileSync(file, field ? merged() : text);
}
