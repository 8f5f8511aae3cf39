import type { Log, LogLevel } from '../api/context.ts';
import { FromGuest } from '../wire/messages.ts';
import { formatLine } from './format.ts';
import { send } from './port.ts';

function logAt(level: LogLevel): (...parts: unknown[]) => void {
  return (...parts) => send(FromGuest.log, 0, 0, level, formatLine(parts));
}

const levels = {
  debug: logAt('debug'),
  info: logAt('info'),
  warn: logAt('warn'),
  error: logAt('error'),
};

export const log: Log = Object.assign(logAt('info'), levels);

/** V8 supplies a console whose methods do nothing. This makes the ones that print work. */
export function installConsole(): void {
  Object.assign(console, levels, {
    log: levels.info,
    dir: (value: unknown): void => levels.info(value),
    table: (value: unknown): void => levels.info(value),
    trace: (...parts: unknown[]): void => levels.debug(new Error(formatLine(parts))),
    assert(holds: unknown, ...parts: unknown[]): void {
      if (!holds) levels.error(`Assertion failed: ${formatLine(parts)}`);
    },
  });
}
