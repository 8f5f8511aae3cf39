import type { ConditionWord, Provider, Vocabulary } from './vocabulary.ts';

/** What the parser gives the interpreter. Nothing in it is parsed again at run time. */
export interface Program {
  macros: Map<string, Macro>;
  /** Lowest priority first, and then in the order of the file. */
  automacros: Automacro[];
  subs: Map<string, Sub>;
  /** The variables that some line sets, such as `$a`, `@a` and `%a`. */
  assigned: Set<string>;
  /** Those of them that some line gives a range. */
  ranged: Set<string>;
}

export type Sub = (...args: unknown[]) => unknown;

export interface Macro {
  name: string;
  code: Instruction[];
}

/** Literal text, and the values to put between it. */
export type Template = (string | Term)[];

export type Term =
  | Place
  | Collection
  | External
  | Underscored
  | { kind: 'undef' }
  | { kind: 'nick' | 'strip' | 'listlength' | 'listitem'; text: Template }
  | { kind: 'split'; source: Template; flags: string; text: Template }
  | { kind: 'eval'; expression: Expression }
  | { kind: 'quoted'; text: Template }
  | { kind: 'rand' | 'random' | 'arg'; args: Template[] }
  | { kind: 'sub'; name: string; args: Template[] }
  | { kind: 'push' | 'unshift'; name: string; value: Template }
  | { kind: 'pop' | 'shift' | 'keys' | 'values'; name: string }
  | { kind: 'delete' | 'exists' | 'defined'; place: Place | External };

export type Place =
  | { kind: 'scalar'; name: string }
  | { kind: 'indirect'; name: Template }
  | { kind: 'item' | 'entry'; name: string; key: Template };

export interface Collection {
  kind: 'array' | 'hash';
  name: string;
}

/** `$a_b` within a text: that variable if anything sets it, and otherwise `$a` and "_b". */
export interface Underscored {
  kind: 'underscored';
  whole: NamedVariable;
  otherwise: Template;
}

export type NamedVariable = Extract<Place | Collection | External, { name: string }>;

/** As it is named in `Program.assigned`: `$a[0]` is of `@a`. */
export function sigilled({ kind, name }: NamedVariable): string {
  const sigils = { scalar: '$', item: '@', array: '@', entry: '%', hash: '%', special: '$.' };
  return sigils[kind] + name;
}

/** The variable of the file that a term names, if it names one. */
export function variableOf(term: Term): string | undefined {
  if (term.kind === 'underscored') return variableOf(term.whole);
  const isOwn = ['scalar', 'item', 'entry', 'array', 'hash'].includes(term.kind);
  return isOwn ? sigilled(term as NamedVariable) : undefined;
}

/** The words that follow one of the vocabulary, each with what parts it from the one before. */
export type Phrase = { gap: string; word: Template }[];

/** A read-only value. It may have to be fetched from the host before its line runs. */
export type External =
  | { kind: 'special'; name: string; path: Template[] }
  | { kind: 'config' | 'shared'; name: Template }
  | { kind: 'ask'; word: string; provider: Provider; phrase: Phrase };

export type Expression =
  | { kind: 'value'; value: Template }
  | { kind: 'function'; name: string; args: Expression[] }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  | { kind: 'choice'; test: Expression; yes: Expression; no: Expression };

export type Condition =
  | { kind: 'all' | 'any'; of: Condition[] }
  | { kind: 'not'; of: Condition }
  | { kind: 'truthy'; value: Template }
  | { kind: 'compare'; left: Template; test: Test };

/** A line of an automacro that begins with a condition of the vocabulary. */
export interface WordCondition {
  kind: 'word';
  word: string;
  meaning: ConditionWord;
  clauses: Clause[];
}

/** One of a condition's comma-separated alternatives. */
export interface Clause {
  subject: External;
  args: Template[];
  /** Without a test, the part at `path` must be true. */
  tests: { path: string[]; test: Test | undefined }[];
}

export type Test =
  | { kind: 'relation'; operator: string; right: Template }
  | { kind: 'range'; negated: boolean; low: Template; high: Template }
  | { kind: 'list'; right: Template }
  | { kind: 'pattern'; source: Template; flags: string | undefined };

/** JSON whose strings and bare values are templates. */
export type Input =
  | { kind: 'constant'; value: unknown }
  | { kind: 'value'; value: Template }
  | { kind: 'list'; items: Input[] }
  | { kind: 'object'; entries: [Template, Input][] };

export interface Do {
  op: 'do';
  target: Template;
  name: Template;
  input: Input | undefined;
}

/** One way to read a line, with what to fetch if it is taken, or why it cannot be. */
export type Deferred<T> = { value: T; reads: External[] } | Error;

export type LogCommand = 'log' | 'warning' | 'error';

export interface Call {
  op: 'call';
  macro: Template;
  count?: Template;
  args?: Template[];
  conditional: boolean;
}

export type Command =
  | { op: LogCommand | 'pause' | 'lock' | 'release' | 'evaluate'; text: Template }
  | Do
  | {
      op: 'command';
      target: Template;
      commands: NonNullable<Vocabulary['commands']>;
      action: Deferred<Do>;
      words: Deferred<Phrase>;
    }
  | Call
  | { op: 'set'; option: keyof RunOptions; value: Template }
  | { op: 'assign'; place: Place; value: Template | undefined }
  | { op: 'add'; place: Place; amount: number }
  | { op: 'fill'; target: Collection; items: Template[] }
  | { op: 'stop' };

/** Steps that only steer, and so take no `macro_delay`. */
export type Flow =
  | { op: 'jump'; to: Target }
  | { op: 'unless'; condition: Condition; to: Target }
  | { op: 'switch'; subject: Template; cases: { test: Test; to: Target }[]; to: Target };

export interface Target {
  index: number;
}

export type Instruction = (Command | Flow) & {
  line: number;
  reads: External[];
  /** Names the `[ ]` chain that it is in, or is 0. */
  chain: number;
};

export const orphanMethods = [
  'terminate',
  'terminate_last_call',
  'reregister',
  'reregister_safe',
] as const;

export const modes = ['auto', 'manual', 'off'] as const;

export interface RunOptions {
  repeat: number;
  macro_delay: number;
  exclusive: boolean;
  self_interruptible: boolean;
  overrideAI: boolean;
  orphan: (typeof orphanMethods)[number];
}

export interface Parameters extends RunOptions {
  delay: number;
  timeout: number;
  priority: number;
  disabled: boolean;
  'run-once': boolean;
  CheckOnAI: string[];
}

export interface Automacro {
  name: string;
  /** The name of a macro, or its own block. */
  call: string | Macro;
  args: Template[];
  parameters: Partial<Parameters>;
  event: string | undefined;
  /** Each has the `reads` that can wait until the conditions before it hold. */
  conditions: { text: string; condition: Condition | WordCondition; reads: External[] }[];
  /** Scalars that are assigned when it fires. */
  sets: [name: string, value: Template][];
  reads: External[];
}
