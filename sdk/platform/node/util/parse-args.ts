import { codedError } from '../common/errors.ts';

interface Option {
  type: 'string' | 'boolean';
  short?: string;
  multiple?: boolean;
  default?: unknown;
}

type Options = Record<string, Option>;
type Config = { args?: string[]; options?: Options } & Partial<
  Record<'strict' | 'allowPositionals' | 'allowNegative' | 'tokens', boolean>
>;

interface OptionToken {
  kind: 'option';
  name: string;
  rawName: string;
  index: number;
  value: string | undefined;
  inlineValue: boolean | undefined;
}

type Token =
  | OptionToken
  | { kind: 'positional'; index: number; value: string }
  | { kind: 'option-terminator'; index: number };

export function parseArgs(config: Config = {}): object {
  const { args = [], strict = true, allowPositionals = !strict, allowNegative } = config;
  const options: Options = Object.assign(Object.create(null), config.options);
  for (const [name, { type }] of Object.entries(options)) {
    if (type !== 'string' && type !== 'boolean')
      throw codedError('ERR_INVALID_ARG_TYPE', `The option "${name}" needs a type.`, TypeError);
  }

  const tokens = tokenize(args, options);
  const values: Record<string, unknown> = Object.create(null);
  const positionals: string[] = [];
  for (const token of tokens) {
    if (token.kind === 'positional') {
      if (!allowPositionals)
        throw misuse('UNEXPECTED_POSITIONAL', `Unexpected argument '${token.value}'`);
      positionals.push(token.value);
    }
    if (token.kind !== 'option') continue;
    const negated = allowNegative && token.value === undefined && token.name.startsWith('no-');
    if (negated) token.name = token.name.slice(3);
    const option = options[token.name];
    if (strict) check(token, negated && option?.type !== 'boolean' ? undefined : option);
    const value = token.value ?? !negated;
    if (token.name === '__proto__') continue;
    if (option?.multiple) ((values[token.name] ??= []) as unknown[]).push(value);
    else values[token.name] = value;
  }
  for (const [name, option] of Object.entries(options))
    if (option.default !== undefined) values[name] ??= option.default;
  return { values, positionals, ...(config.tokens && { tokens }) };
}

function tokenize(args: string[], options: Options): Token[] {
  const tokens: Token[] = [];
  let terminated = false;
  for (let at = 0; at < args.length; at++) {
    const index = at;
    const arg = args[at] as string;
    const add = (name: string, rawName: string, inline?: string): void => {
      const value = inline ?? (options[name]?.type === 'string' ? args[++at] : undefined);
      const inlineValue = value === undefined ? undefined : inline !== undefined;
      tokens.push({ kind: 'option', name, rawName, index, value, inlineValue });
    };
    if (terminated || !looksLikeOption(arg)) tokens.push({ kind: 'positional', index, value: arg });
    else if (arg === '--') {
      terminated = true;
      tokens.push({ kind: 'option-terminator', index });
    } else if (arg.startsWith('--')) {
      const equals = arg.indexOf('=', 3);
      if (equals < 0) add(arg.slice(2), arg);
      else add(arg.slice(2, equals), arg.slice(0, equals), arg.slice(equals + 1));
    } else {
      for (let i = 1; i < arg.length; i++) {
        const short = arg.charAt(i);
        const name = Object.keys(options).find((long) => options[long]?.short === short) ?? short;
        const rest = options[name]?.type === 'string' ? arg.slice(i + 1) : '';
        add(name, `-${short}`, rest || undefined);
        if (rest) break;
      }
    }
  }
  return tokens;
}

function check({ rawName, value, inlineValue }: OptionToken, option: Option | undefined): void {
  if (!option) throw misuse('UNKNOWN_OPTION', `Unknown option '${rawName}'`);
  const invalid = (why: string): Error =>
    misuse('INVALID_OPTION_VALUE', `Option '${rawName}' ${why}`);
  if (value === undefined) {
    if (option.type === 'string') throw invalid('argument missing');
  } else if (option.type === 'boolean') throw invalid('does not take an argument');
  else if (!inlineValue && looksLikeOption(value)) throw invalid('argument is ambiguous.');
}

function looksLikeOption(arg: string): boolean {
  return arg.length > 1 && arg.startsWith('-');
}

function misuse(kind: string, message: string): Error {
  return codedError(`ERR_PARSE_ARGS_${kind}`, message, TypeError);
}
