import { createReadStream } from 'node:fs';
import { addAbortSignal, type Readable } from 'node:stream';
import { decodeText } from '../../registry/formats/text.ts';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { MB } from '../../sdk/limits.ts';
import { readAtMost } from '../ground/read-at-most.ts';

/** The most that `limits.valueMb` can be raised to. */
const MAX_INPUT_MB = 64;

export interface InputFlags {
  text?: boolean;
}

/** Collects the values of an option that may be given many times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export async function readInput(
  argument: string | undefined,
  flags: InputFlags,
  signal: AbortSignal,
  hint = `Quote it for the shell, as in '{"a":1}', or add --text to pass it as a string.`,
): Promise<unknown> {
  if (argument === undefined) return undefined;
  const text = await readText(argument, signal);
  if (flags.text) return text;
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new PlugpenError('ARGUMENT_INVALID', `The input is not JSON: ${messageOf(error)}`, {
      hint,
    });
  }
}

/** The argument itself, the file after an `@`, or standard input for `-`. */
export async function readText(argument: string, signal: AbortSignal): Promise<string> {
  if (argument !== '-' && !argument.startsWith('@')) return argument;
  try {
    const stream = argument === '-' ? process.stdin : createReadStream(argument.slice(1));
    const name = argument === '-' ? 'Standard input' : argument.slice(1);
    const bytes = await readAll(addAbortSignal(signal, stream));
    return decodeText(bytes, { name, code: 'ARGUMENT_INVALID' });
  } catch (error) {
    if (error instanceof PlugpenError) throw error;
    throw new PlugpenError('ARGUMENT_INVALID', `Could not read ${argument}: ${messageOf(error)}`, {
      hint: 'Name a readable file after the @.',
    });
  }
}

async function readAll(stream: Readable): Promise<Uint8Array> {
  const bytes = await readAtMost(stream, MAX_INPUT_MB * MB);
  if (bytes) return bytes;
  throw new PlugpenError('VALUE_TOO_LARGE', `The input is larger than ${MAX_INPUT_MB} MB.`, {
    hint: 'Pass less at a time.',
  });
}
