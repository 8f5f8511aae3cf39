import { type ErrorCode, messageOf, PlugpenError } from '../../sdk/errors.ts';
import { prefixLines } from './format.ts';

/** An error as the command line shows it. `UNEXPECTED` is a fault in Plugpen itself. */
export interface Failure {
  code: ErrorCode;
  message: string;
  hint: string;
  plugin?: string | undefined;
  stack?: string | undefined;
}

/** Where the next step at a command line differs from that in an application. */
const HINTS: Partial<Record<ErrorCode, string>> = {
  CALLER_DENIED: 'Give "cli" this right under policy.callers in the configuration file.',
  NOT_INSTALLED: 'See what is installed with `plugpen list`.',
};

export function failureOf(error: unknown): Failure {
  if (!(error instanceof PlugpenError)) {
    const hint = 'This is a fault in Plugpen. Report it with this output.';
    return { code: 'UNEXPECTED', message: messageOf(error), hint, stack: stackOf(error) };
  }
  const { code, message, plugin, cause } = error;
  const stack = plugin === undefined ? undefined : stackOf(cause);
  return { code, message, hint: HINTS[code] ?? error.hint, plugin, stack };
}

/** Only the first line starts at the margin, so a plugin's message cannot pose as another. */
export function failureText(label: string, { code, message, hint, stack }: Failure): string {
  const lines = [`${label} ${code}: ${message.replaceAll('\n', '\n    ')}`];
  if (stack) lines.push(prefixLines('    ', stack));
  return [...lines, prefixLines('  hint: ', hint)].join('\n');
}

function stackOf(error: unknown): string | undefined {
  return error instanceof Error ? error.stack : undefined;
}
