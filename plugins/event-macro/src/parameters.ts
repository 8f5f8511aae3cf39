import { modes, orphanMethods, type Parameters, type RunOptions } from './program.ts';

interface Reader<T> {
  expected: string;
  /** Gives `undefined` for text that is not what is expected. */
  read(text: string): T | undefined;
}

const flag: Reader<boolean> = {
  expected: '0 or 1',
  read: (text) => (text === '0' || text === '1' ? text === '1' : undefined),
};

export const seconds = numeric('a number of seconds', /^(?:\d+(?:\.\d*)?|\.\d+)$/);
export const count = numeric('a whole number', /^\d+$/);

/** The options of a running macro, which `set` can change. */
export const runOptions: { [K in keyof RunOptions]: Reader<RunOptions[K]> } = {
  repeat: count,
  macro_delay: seconds,
  exclusive: flag,
  self_interruptible: flag,
  overrideAI: flag,
  orphan: {
    expected: `one of ${orphanMethods.join(', ')}`,
    read: (text) => orphanMethods.find((method) => method === text),
  },
};

export const parameters: { [K in keyof Parameters]: Reader<Parameters[K]> } = {
  ...runOptions,
  delay: seconds,
  timeout: seconds,
  priority: numeric('a number', /^-?\d+(?:\.\d+)?$/),
  disabled: flag,
  'run-once': flag,
  CheckOnAI: {
    expected: `some of ${modes.join(', ')}`,
    read(text) {
      const given = text.split(',').map((mode) => mode.trim());
      return given.every((mode) => modes.some((known) => known === mode)) ? given : undefined;
    },
  },
};

export function isKeyOf<T extends object>(table: T, name: string): name is keyof T & string {
  return Object.hasOwn(table, name);
}

function numeric(expected: string, form: RegExp): Reader<number> {
  return { expected, read: (text) => (form.test(text) ? Number(text) : undefined) };
}
