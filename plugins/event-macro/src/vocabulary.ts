/** The words that an application adds to the language. The manifest's schema checks their shape. */
export interface Vocabulary {
  conditions?: Record<string, ConditionWord>;
  keywords?: Record<string, Provider>;
  /** Takes each `do` whose first word names no plugin. With `words`, it takes only those. */
  commands?: Provider & { words?: string[] };
}

/** What answers for a word. `input` is JSON in which `$word`, `$text`, `$args`, `$1`… are replaced. */
export type Provider = ({ service: string } | { plugin: string; action: string }) & {
  input?: unknown;
};

export type ConditionWord = ({ variable: string } | { event: string } | Provider) & {
  /** How many words come before the test. Otherwise, those before an operator do. */
  arguments?: number;
  /** The part of the value to test, or a part for each of several tests. */
  field?: string | string[];
  /** Stands in for a value that is missing. */
  default?: string | number | boolean;
  not?: boolean;
};

/** Where OpenKore's manual and its source disagree, the one to follow. */
export type Dialect = 'manual' | 'source';

/** Own words only, since a macro file may say `constructor`. */
export function lookUp<T>(words: Record<string, T> | undefined, word: string): T | undefined {
  return words && Object.hasOwn(words, word) ? words[word] : undefined;
}
