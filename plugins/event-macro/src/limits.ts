export const limits = {
  sourceChars: 300_000,
  lineChars: 50_000,
  nesting: 100,
  evalOperators: 1_000,
  /** Characters that may be compiled in all while looking for the ends of subs. */
  subSearchChars: 10_000_000,
  automacros: 1_000,
  callDepth: 1_000,
  runs: 100,
  /** How long the check of an automacro waits for one answer. */
  answerMs: 5_000,
  /** The same for all answers to one event, whose handler must end within the host's `timeoutMs`. */
  eventMs: 8_000,
  logLines: 100_000,
  logChars: 1_000_000,
  textChars: 500_000,
  members: 100_000,
  variableChars: 3_000_000,
} as const;
