import type { Context } from 'plugpen/sdk';
import type { RunOptions } from '../program.ts';
import type { Dialect, Vocabulary } from '../vocabulary.ts';

export interface Own {
  settings: Pick<RunOptions, 'macro_delay' | 'orphan'> & {
    runTimeout: number;
    CheckOnAI: string;
    config: object;
    vocabulary: Vocabulary;
    dialect: Dialect;
  };
}

export type MacroContext = Context<object, Own>;
