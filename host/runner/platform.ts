/** The runner's side of the platform: the code of its units, and the natives behind them. */
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { decode } from '../../sdk/codec/decode.ts';
import { encode } from '../../sdk/codec/encode.ts';
import type { Encoded, ValueLimits } from '../../sdk/codec/encoded.ts';
import { envelopeLimits, type Limits } from '../../sdk/limits.ts';
import type { NativeResult } from '../../sdk/wire/messages.ts';
import { compressionNatives } from './natives/compression.ts';
import { keyNatives } from './natives/keys.ts';
import type { Native } from './natives/native.ts';
import { webNatives } from './natives/web.ts';

const UNITS_DIR = path.join(__dirname, 'platform');
const sync = new Map(
  Object.entries({ ...webNatives.sync, ...compressionNatives.sync, ...keyNatives.sync }),
);
const async = new Map(
  Object.entries({ ...webNatives.async, ...compressionNatives.async, ...keyNatives.async }),
);
/** Read at once, since a confined runner can open no file. */
const sources = new Map(
  readdirSync(UNITS_DIR).flatMap((file) =>
    file.endsWith('.js') ? [[file, readFileSync(path.join(UNITS_DIR, file))]] : [],
  ),
);

/** Nothing, for a name that is not a unit's. */
export function unitSource(unit: string): string {
  return sources.get(`${unit.replace('/', '.')}.js`)?.toString() ?? '';
}

/** Runs natives for one plugin. Nothing is ever thrown, since that would carry the runner's stack. */
export class NativeCalls {
  readonly #limits: ValueLimits;
  readonly #charge: (call: number, ms: number) => boolean;
  #last: Promise<unknown> = Promise.resolve();

  /** `charge` adds to a call's CPU time, and says whether the plugin may go on. */
  constructor(limits: Limits, charge: (call: number, ms: number) => boolean) {
    this.#limits = envelopeLimits(limits);
    this.#charge = charge;
  }

  run(call: number, name: string, args: Encoded): Encoded {
    const startedAt = performance.now();
    try {
      return this.#success(this.#start(sync.get(name), args));
    } catch (error) {
      return failure(error);
    } finally {
      this.#charge(call, performance.now() - startedAt);
    }
  }

  /** One at a time, so that a plugin cannot fill the thread pool. */
  runAsync(call: number, name: string, args: Encoded): Promise<Encoded> {
    const result = this.#last.then(async () => {
      if (!this.#charge(call, 0)) return '';
      const startedAt = performance.now();
      try {
        return this.#success(await this.#start(async.get(name), args));
      } catch (error) {
        return failure(error);
      } finally {
        this.#charge(call, performance.now() - startedAt);
      }
    });
    this.#last = result;
    return result;
  }

  #start(native: Native | undefined, args: Encoded): unknown {
    if (!native) throw new TypeError('There is no such native.');
    return native(decode(args, this.#limits));
  }

  #success(value: unknown): Encoded {
    // Text can be several times as long as the bytes that it was made from.
    return encode({ value } satisfies NativeResult<unknown>, {
      ...this.#limits,
      size: 4 * this.#limits.size,
    });
  }
}

function failure(thrown: unknown): Encoded {
  const { name = 'Error', message = '', code } = Object(thrown) as Record<string, unknown>;
  const error = Object.assign(new Error(String(message).slice(0, 1000)), { name: String(name) });
  const result: NativeResult<never> = { error, code: typeof code === 'string' ? code : undefined };
  return encode(result, { size: Infinity, depth: 2 });
}
