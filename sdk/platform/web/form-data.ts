import { Blob, File } from './blob.ts';
import { defineInterfaces, defineIteration, wellFormed, withPair } from './webidl.ts';

type Value = string | File;

export class FormData {
  #entries: [name: string, value: Value][] = [];

  static {
    defineIteration(this, (form) => form.#entries);
  }

  append(name: unknown, value: unknown, filename?: unknown): void {
    this.#entries.push([wellFormed(name), valueOf(value, filename)]);
  }

  set(name: unknown, value: unknown, filename?: unknown): void {
    this.#entries = withPair(this.#entries, wellFormed(name), valueOf(value, filename));
  }

  delete(name: unknown): void {
    const unwanted = wellFormed(name);
    this.#entries = this.#entries.filter(([key]) => key !== unwanted);
  }

  get(name: unknown): Value | null {
    return this.getAll(name)[0] ?? null;
  }

  getAll(name: unknown): Value[] {
    const wanted = wellFormed(name);
    return this.#entries.filter(([key]) => key === wanted).map(([, value]) => value);
  }

  has(name: unknown): boolean {
    return this.get(name) !== null;
  }
}

defineInterfaces({ FormData });

function valueOf(value: unknown, filename: unknown): Value {
  if (value instanceof File && filename === undefined) return value;
  if (value instanceof Blob) return new File([value], filename ?? 'blob', value);
  if (filename !== undefined) throw new TypeError('Only a Blob can have a file name.');
  return wellFormed(value);
}
