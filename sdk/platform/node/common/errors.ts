/** Packages tell Node's errors apart by their `code`. */
export function codedError(code: string, message: string, Kind: ErrorConstructor = Error): Error {
  return Object.assign(new Kind(message), { code });
}

export function invalidType(name: string, expected: string): Error {
  const message = `The "${name}" argument must be ${expected}.`;
  return codedError('ERR_INVALID_ARG_TYPE', message, TypeError);
}

export function abortError(signal: AbortSignal): Error {
  const error = new Error('The operation was aborted', { cause: signal.reason });
  return Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' });
}

export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== 'function') throw invalidType(name, 'of type function');
}

export function checkInteger(name: string, value: unknown, min: number, max: number): number {
  if (typeof value !== 'number') throw invalidType(name, 'of type number');
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  const message = `The value of "${name}" must be an integer from ${min} to ${max}.`;
  throw codedError('ERR_OUT_OF_RANGE', message, RangeError);
}

/** Functions, by name, for the parts of a module that the platform lacks. Each throws. */
export function unsupported(module: string, names: string, advice = ''): Record<string, unknown> {
  const entries = names.split(/\s+/).map((name) => [
    name,
    function () {
      const message = `${module}.${name} is not available in a plugin. ${advice}`.trim();
      throw codedError('ERR_FEATURE_UNAVAILABLE_ON_PLATFORM', message);
    },
  ]);
  return Object.fromEntries(entries);
}
