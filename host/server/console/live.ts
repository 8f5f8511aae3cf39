/**
 * A view is drawn once. What can change is a `Live`, and only the parts that show a changed value
 * are drawn again, so everything else keeps its input, its focus and its scroll position.
 */
import { type Child, el } from './dom.ts';
import { redraw } from './redraw.ts';
import type { ViewContext } from './view.ts';

/** A JSON value that changes. */
export class Live<Value> {
  #value: Value;
  readonly #watchers: ((value: Value) => void)[] = [];

  constructor(value: Value) {
    this.#value = value;
  }

  get value(): Value {
    return this.#value;
  }

  set(value: Value): void {
    if (isSame(value, this.#value)) return;
    this.#value = value;
    for (const watcher of this.#watchers) watcher(value);
  }

  /** Calls `watcher` now, and after each change. */
  watch(watcher: (value: Value) => void): void {
    this.#watchers.push(watcher);
    watcher(this.#value);
  }

  map<Picked>(pick: (value: Value) => Picked): Live<Picked> {
    const picked = new Live(pick(this.#value));
    this.#watchers.push((value) => picked.set(pick(value)));
    return picked;
  }

  /** `draw` runs after each change, so make a control that takes input outside of it. */
  show(draw: (value: Value) => Child): HTMLElement {
    const part = el('div', { class: 'part' });
    this.watch((value) => redraw(part, () => draw(value)));
    return part;
  }
}

/** Data that is fetched now, and again whenever the view is refreshed. */
export async function load<Value>(
  context: ViewContext,
  fetch: () => Promise<Value>,
): Promise<Live<Value>> {
  const live = new Live<Value>(await fetch());
  context.onRefresh(async (outdated) => {
    const value = await fetch();
    if (!outdated.aborted) live.set(value);
  });
  return live;
}

/** Calls `make` once for each key, and shows with `draw` what it made for the present keys. */
export function showEach<Item, Made>(
  entries: Live<[key: string, item: Item][]>,
  make: (item: Live<Item>, key: string) => Made,
  draw: (made: Made[]) => Child,
): HTMLElement {
  const known = new Map<string, { item: Live<Item>; made: Made }>();
  entries.watch((all) => {
    for (const [key, value] of all) {
      const item = known.get(key)?.item ?? new Live(value);
      if (known.has(key)) item.set(value);
      else known.set(key, { item, made: make(item, key) });
    }
  });
  return entries
    .map((all) => all.map(([key]) => key))
    .show((keys) => draw(keys.flatMap((key) => known.get(key) ?? []).map(({ made }) => made)));
}

export function isSame(one: unknown, other: unknown): boolean {
  return JSON.stringify(one) === JSON.stringify(other);
}
